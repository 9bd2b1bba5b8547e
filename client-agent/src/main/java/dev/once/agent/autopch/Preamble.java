package dev.once.agent.autopch;

import dev.once.agent.family.Unit;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.server.store.Key;
import java.util.ArrayList;
import java.util.List;

/**
 * A unit's first few includes.
 *
 * @param key covers the command and every file, and names the PCH
 * @param codeSize the length of their preprocessed code
 */
record Preamble(Key key, List<LeadingInclude> includes, int codeSize) {
  /** A lookup names at most this many keys. */
  private static final int MAX_CHOICES = Key.MAX_PER_CALL;

  /** Below this, loading a PCH costs about what it saves. */
  private static final int MIN_CODE_SIZE = 150_000;

  /** Every preamble that is worth a PCH, the longest first. */
  static List<Preamble> choices(Unit unit, Closure closure, PreprocessedText text, UnitKeys keys) {
    List<LeadingInclude> leading = closure.leadingIncludes();
    if (text.code().length() < MIN_CODE_SIZE || leading.isEmpty()) {
      return List.of();
    }
    List<Key> chain = keys.preambles(closure);
    List<Preamble> choices = new ArrayList<>();
    for (int i = 0; i < leading.size(); i++) {
      int codeSize = text.offsetAfter(unit.invocation().source(), leading.get(i).line());
      // Every -include goes into the PCH, so there is no stopping between them.
      boolean amongForced = i + 1 < leading.size() && leading.get(i + 1).line() == 0;
      if (codeSize >= MIN_CODE_SIZE && !amongForced) {
        choices.add(0, new Preamble(chain.get(i), leading.subList(0, i + 1), codeSize));
      }
    }
    return choices.subList(0, Math.min(MAX_CHOICES, choices.size()));
  }

  /** The index after its last inclusion. */
  int end() {
    return includes.get(includes.size() - 1).end();
  }

  /** In the source, or 0 if it has only {@code -include} options. */
  int lastLine() {
    return includes.get(includes.size() - 1).line();
  }

  /** The operands of its {@code #include} lines, with their quotes or brackets. */
  List<String> spellings() {
    return includes.stream()
        .filter(include -> include.line() > 0)
        .map(LeadingInclude::spelling)
        .toList();
  }
}
