package dev.once.agent.autopch;

import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.core.store.Key;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The includes that a unit's code starts with.
 *
 * @param key covers the command and every file, and names the PCH
 * @param ofSystem whether they are those of a {@link SystemPrefix}, and not the source's first
 *     lines
 * @param codeSize about the length of their preprocessed code
 */
record Preamble(Key key, List<LeadingInclude> includes, boolean ofSystem, int codeSize) {
  /** A lookup names at most this many keys. */
  private static final int MAX_CHOICES = Key.MAX_PER_CALL;

  /** Below this, loading a PCH costs about what it saves. */
  private static final int MIN_CODE_SIZE = 120_000;

  /** Every preamble that is worth a PCH, the longest first. */
  static List<Preamble> choices(PchRequest miss) {
    Closure closure = miss.closure();
    if (miss.size() < MIN_CODE_SIZE) {
      return List.of();
    }
    // Of two with the same code, the system's is kept, since it outlasts edits to the project.
    Map<Integer, Preamble> bySize = new TreeMap<>(Comparator.reverseOrder());
    if (miss.unit().forcedIncludes().isEmpty()) {
      addChoices(miss, SystemPrefix.includesOf(closure), true, bySize);
    }
    addChoices(miss, closure.leadingIncludes(), false, bySize);
    return bySize.values().stream().limit(MAX_CHOICES).toList();
  }

  private static void addChoices(
      PchRequest miss,
      List<LeadingInclude> includes,
      boolean ofSystem,
      Map<Integer, Preamble> bySize) {
    List<Key> chain = miss.keys().preambles(miss.closure(), includes, ofSystem);
    for (int i = 0; i < includes.size(); i++) {
      int codeSize = miss.closure().codeSize(includes.get(i).visits());
      // Every -include goes into the PCH, so there is no stopping between them.
      boolean amongForced = i + 1 < includes.size() && includes.get(i + 1).line() == 0;
      if (codeSize >= MIN_CODE_SIZE && !amongForced) {
        bySize.putIfAbsent(
            codeSize,
            new Preamble(
                chain.get(i), List.copyOf(includes.subList(0, i + 1)), ofSystem, codeSize));
      }
    }
  }

  /** The index after its last inclusion. */
  int end() {
    return includes.get(includes.size() - 1).end();
  }

  /** The files that its PCH holds. */
  List<Inclusion> inside(Closure closure) {
    return includes.stream()
        .flatMap(include -> closure.inclusions().subList(include.first(), include.end()).stream())
        .toList();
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
