package dev.once.core.text;

/** Text from elsewhere, made safe for a terminal or a line of a log. */
public final class Printable {
  private Printable() {}

  public static String of(String text) {
    StringBuilder safe = new StringBuilder();
    int copied = 0;
    for (int at = 0; at < text.length(); at++) {
      if (Character.isISOControl(text.charAt(at))) {
        safe.append(text, copied, at).append("\\x%02x".formatted((int) text.charAt(at)));
        copied = at + 1;
      }
    }
    return copied == 0 ? text : safe.append(text, copied, text.length()).toString();
  }
}
