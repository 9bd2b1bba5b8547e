package dev.once.tools.sweep;

import java.util.List;
import java.util.stream.Stream;

/**
 * An option with a value if it needs one, ready to be tried.
 *
 * @param inC whether it is for C, where the rest are tried with C++
 */
record Spelling(List<String> words, boolean inC) {
  static Spelling of(String... words) {
    return new Spelling(List.of(words), false);
  }

  Spelling forC() {
    return new Spelling(words, true);
  }

  /** With debug information that checkouts could share, which many options only modify. */
  Spelling withDebugInformation() {
    return new Spelling(
        Stream.concat(Stream.of("-g", "-ffile-prefix-map=" + Probe.HERE + "=."), words.stream())
            .toList(),
        inC);
  }

  boolean isLongAlias() {
    return words.get(0).matches("--(?!param).*");
  }

  /** What it shares with the options that would override it. */
  String stem() {
    return words
        .get(0)
        .replaceFirst("^-+(param=|machine[-=]?|warn-|[fmW])?(no-)?", "")
        .replaceFirst("=.*", "");
  }

  @Override
  public String toString() {
    return String.join(" ", words) + (inC ? " (in C)" : "");
  }
}
