package dev.once.agent.family.clang.cl;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.os.RawText;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * Splits text into words by the quoting of Windows, as clang-cl does with response files and {@code
 * CL}.
 */
final class WindowsWords {
  private WindowsWords() {}

  /** The bytes of a response file, which may be UTF-16 if they start with a byte-order mark. */
  static List<String> ofFile(String raw) {
    if (!raw.startsWith("\377\376") && !raw.startsWith("\376\377")) {
      return of(raw.startsWith("\357\273\277") ? raw.substring(3) : raw);
    }
    try {
      return of(
          RawText.fromUnicode(
              StandardCharsets.UTF_16
                  .newDecoder()
                  .decode(ByteBuffer.wrap(RawText.bytes(raw)))
                  .toString()));
    } catch (CharacterCodingException e) {
      throw new Bypass(Reason.RESPONSE_FILE, "it is not valid UTF-16");
    }
  }

  static List<String> of(String text) {
    List<String> words = new ArrayList<>();
    for (int at = 0; at < text.length(); ) {
      at = isSpace(text.charAt(at)) ? at + 1 : readWord(text, at, words);
    }
    return words;
  }

  private static int readWord(String text, int start, List<String> words) {
    StringBuilder word = new StringBuilder();
    boolean quoted = false;
    int at = start;
    while (at < text.length() && (quoted || !isSpace(text.charAt(at)))) {
      if (text.charAt(at) == '\\') {
        at = readBackslashes(text, at, word);
      } else if (quoted && text.startsWith("\"\"", at)) {
        word.append('"');
        at += 2;
      } else if (text.charAt(at) == '"') {
        quoted = !quoted;
        at++;
      } else {
        word.append(text.charAt(at++));
      }
    }
    if (quoted || word.isEmpty() || word.indexOf("\0") >= 0) {
      throw new Bypass(
          Reason.RESPONSE_FILE,
          "versions of Clang differ over an open quote or an empty word",
          Remedy.PLAIN_WORDS);
    }
    words.add(word.toString());
    return at;
  }

  /**
   * They escape only before a quote. There, each pair is one, and an odd one makes the quote plain.
   */
  private static int readBackslashes(String text, int start, StringBuilder word) {
    int end = start;
    while (text.startsWith("\\", end)) {
      end++;
    }
    int count = end - start;
    if (!text.startsWith("\"", end)) {
      word.append("\\".repeat(count));
      return end;
    }
    word.append("\\".repeat(count / 2)).append("\"".repeat(count % 2));
    return end + count % 2;
  }

  private static boolean isSpace(char c) {
    return " \t\r\n\0".indexOf(c) >= 0;
  }
}
