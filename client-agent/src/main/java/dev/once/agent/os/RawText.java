package dev.once.agent.os;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.text.Printable;

/**
 * Arguments, variables, paths and source text are bytes in no known encoding. The agent holds them
 * in "raw" strings, where each char stands for one byte, and converts only for people.
 */
public final class RawText {
  private RawText() {}

  public static String of(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  public static byte[] bytes(String raw) {
    return raw.getBytes(ISO_8859_1);
  }

  public static String fromUnicode(String text) {
    return of(text.getBytes(UTF_8));
  }

  public static String toUnicode(String raw) {
    return new String(bytes(raw), UTF_8);
  }

  /** Unicode for a message or a log, with nothing that a terminal would act on. */
  public static String printable(String raw) {
    for (int at = 0; at < raw.length(); at++) {
      if (raw.charAt(at) < ' ' || raw.charAt(at) > '~') {
        return Printable.of(toUnicode(raw));
      }
    }
    return raw;
  }
}
