package dev.once.agent.preprocess.prune;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the declarations from outside the project that share no word with it. They are most of a
 * unit, are always kept, and bear on nothing that is pruned, so they need not be cut into tokens.
 */
final class ForeignCode {
  /**
   * Declarations with these are read for their types, and for the symbols that they name in
   * strings.
   */
  private static final List<String> ALWAYS_READ =
      List.of(
          "typedef",
          "asm",
          "__asm",
          "__asm__",
          "alias",
          "__alias__",
          "weakref",
          "__weakref__",
          "ifunc",
          "__ifunc__");

  private static final Map<Integer, String> KEYWORDS =
      Stream.of(Word.Kind.values())
          .flatMap(kind -> kind.keywords().stream())
          .filter(keyword -> !keyword.equals("typeof"))
          .collect(Collectors.toMap(String::hashCode, keyword -> keyword));

  private static final int SLOTS = 1 << 17;
  private static final boolean[] IN_WORD = new boolean[256];

  static {
    for (char c = 0; c < 0x80; c++) {
      IN_WORD[c] = Character.isLetterOrDigit(c) || c == '_' || c == '$';
    }
  }

  private final byte[] code;

  /** For each hash of a word, whether the project may have it. */
  private final boolean[] shared = new boolean[SLOTS];

  /** The stretches that are not the project's, as their ends by their starts. */
  private final NavigableMap<Integer, Integer> stretches = new TreeMap<>();

  ForeignCode(PreprocessedText text, byte[] code, Predicate<String> ofProject) {
    this.code = code;
    int start = -1;
    for (int i = 0; i < text.markers().size(); i++) {
      int from = text.markers().get(i).offset();
      if (ofProject.test(text.markers().get(i).file())) {
        noteWords(from, text.endOf(i));
        start = -1;
      } else {
        start = start < 0 ? from : start;
        stretches.put(start, text.endOf(i));
      }
    }
    ALWAYS_READ.forEach(word -> shared[slot(word.hashCode())] = true);
  }

  private static int slot(int hash) {
    return (hash * 0x9e3779b9) >>> 15;
  }

  private void noteWords(int from, int to) {
    for (int at = from; at < to; at++) {
      if (IN_WORD[code[at] & 0xff]) {
        int hash = 0;
        int first = at;
        for (; at < to && IN_WORD[code[at] & 0xff]; at++) {
          hash = 31 * hash + code[at];
        }
        if (!shared[slot(hash)] && (code[first] > '9' || code[first] == '$')) {
          shared[slot(hash)] = !isKeyword(hash, first, at);
        }
      }
    }
  }

  private boolean isKeyword(int hash, int from, int to) {
    String keyword = KEYWORDS.get(hash);
    return keyword != null && keyword.equals(new String(code, from, to - from, ISO_8859_1));
  }

  /** From the start of a declaration, the end of all those that need not be read. */
  int skip(int from) {
    Map.Entry<Integer, Integer> stretch = stretches.floorEntry(from);
    int end = stretch == null ? from : stretch.getValue();
    int skipped = from;
    int depth = 0;
    boolean inBody = false;
    byte last = 0;
    byte quote = 0;
    for (int at = from; at < end; at++) {
      byte c = code[at];
      if (IN_WORD[c & 0xff]) {
        int hash = c;
        while (at + 1 < end && IN_WORD[code[at + 1] & 0xff]) {
          hash = 31 * hash + code[++at];
        }
        if (shared[slot(hash)]) {
          return skipped;
        }
      } else if (c == ' ' || c == '\n') {
        continue;
      } else if (quote != 0) {
        at += c == '\\' ? 1 : 0;
        quote = c == quote ? 0 : quote;
      } else if (c == '(' || c == '[' || c == '{') {
        inBody = depth++ == 0 ? c == '{' && last == ')' : inBody;
      } else if (c == ')' || c == ']' || c == '}') {
        skipped = --depth == 0 && inBody ? at + 1 : skipped;
      } else if (c == ';') {
        skipped = depth == 0 ? at + 1 : skipped;
      } else if (c == '"' || c == '\'') {
        // A raw string, or a separator of digits, has rules of its own.
        if (at > 0 && IN_WORD[code[at - 1] & 0xff]) {
          return skipped;
        }
        quote = c;
      } else if (c < 0 || c == '\\' || (c == '#' && (at + 1 == end || code[at + 1] != '\n'))) {
        return skipped;
      }
      if (depth < 0) {
        return skipped;
      }
      last = c;
    }
    return skipped;
  }
}
