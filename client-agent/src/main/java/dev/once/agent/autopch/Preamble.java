package dev.once.agent.autopch;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.core.store.Key;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The includes that a unit's code starts with.
 *
 * @param key covers the command and every file, and names the PCH
 * @param codeSize about the length of their preprocessed code
 */
record Preamble(Key key, List<LeadingInclude> includes, Kind kind, int codeSize) {
  /** Which includes they are. */
  enum Kind {
    /** The system headers among the {@link InnerIncludes}. Their PCH outlasts every edit. */
    SYSTEM,
    /** Any run of those. */
    INNER,
    /** The unit's {@code -include} options and first lines, where it cannot have the others. */
    LEADING
  }

  /** Below this, loading a PCH costs about what it saves. */
  private static final int MIN_CODE_SIZE = 120_000;

  /** Of two runs that are nearly as long, the shorter serves more units and lasts longer. */
  private static final double MIN_GROWTH = 1.05;

  /** Every preamble that is worth a PCH, the longest first, and of equals the system's. */
  static List<Preamble> choices(PchRequest miss) {
    Closure closure = miss.closure();
    Unit unit = miss.unit();
    int[] sizes = new int[closure.trail().size() + 1];
    for (int visit = 0; visit + 1 < sizes.length; visit++) {
      sizes[visit + 1] =
          sizes[visit]
              + closure
                  .inclusionAt(visit)
                  .content()
                  .segments()
                  .size(closure.trail().segment(visit));
    }
    List<Preamble> choices = new ArrayList<>();
    if (sizes[sizes.length - 1] < MIN_CODE_SIZE || AutoPchRules.mayChangeOptions(miss)) {
      return choices;
    }
    boolean forced = !unit.forcedIncludes().isEmpty();
    InnerIncludes inner = new InnerIncludes(closure, miss.searchPath().firstAngled() == 0);
    List<List<LeadingInclude>> ofSystem = forced ? List.of() : startsOf(inner.ofSystem());
    choices.addAll(keyed(miss, thinned(closure, ofSystem, sizes), Kind.SYSTEM, sizes));
    boolean leading = forced || unit.family().autoPchForm().makesNamesAbsolute();
    List<List<LeadingInclude>> runs =
        thinned(closure, leading ? startsOf(closure.leadingIncludes()) : inner.runs(), sizes);
    runs.removeIf(ofSystem::contains);
    choices.addAll(keyed(miss, runs, leading ? Kind.LEADING : Kind.INNER, sizes));
    choices.sort(Comparator.comparingInt(Preamble::codeSize).reversed());
    return choices;
  }

  /** Every {@code -include} goes into the PCH, so there is no stopping between them. */
  private static List<List<LeadingInclude>> startsOf(List<LeadingInclude> includes) {
    return IntStream.rangeClosed(1, includes.size())
        .filter(count -> count == includes.size() || includes.get(count).line() > 0)
        .mapToObj(count -> List.copyOf(includes.subList(0, count)))
        .toList();
  }

  /**
   * It goes from the shortest, so that units which start alike keep the same runs. Those that end
   * in the source itself are thinned apart, since they serve where an open header's macros spoil
   * the others.
   */
  private static List<List<LeadingInclude>> thinned(
      Closure closure, List<List<LeadingInclude>> runs, int[] sizes) {
    List<List<LeadingInclude>> kept = new ArrayList<>();
    double next = MIN_CODE_SIZE;
    double nextInSource = MIN_CODE_SIZE;
    for (List<LeadingInclude> run : runs) {
      LeadingInclude last = run.get(run.size() - 1);
      int size = sizes[last.visits()];
      boolean inSource = closure.sites().get(last.first()).parent() == 0;
      if (size >= next || (inSource && size >= nextInSource)) {
        kept.add(run);
        next = size >= next ? size * MIN_GROWTH : next;
        nextInSource = inSource ? size * MIN_GROWTH : nextInSource;
      }
    }
    return kept;
  }

  private static List<Preamble> keyed(
      PchRequest miss, List<List<LeadingInclude>> runs, Kind kind, int[] sizes) {
    // A run is known by its last include, and one chain of keys serves all its starts.
    Map<Integer, Key> keys = new HashMap<>();
    List<Preamble> preambles = new ArrayList<>();
    for (List<LeadingInclude> run : Lists.reverse(runs)) {
      LeadingInclude last = run.get(run.size() - 1);
      if (!keys.containsKey(last.first())) {
        List<Key> chain = miss.keys().preambles(miss.closure(), run, kind == Kind.SYSTEM);
        IntStream.range(0, run.size()).forEach(i -> keys.put(run.get(i).first(), chain.get(i)));
      }
      preambles.add(
          new Preamble(requireNonNull(keys.get(last.first())), run, kind, sizes[last.visits()]));
    }
    return Lists.reverse(preambles);
  }

  LeadingInclude last() {
    return includes.get(includes.size() - 1);
  }

  /** The index after its last inclusion. */
  int end() {
    return last().end();
  }

  /** The indexes of the inclusions that its PCH holds, with what the compiler includes unasked. */
  BitSet indexesIn(Closure closure) {
    BitSet held = new BitSet();
    includes.forEach(include -> held.set(include.first(), include.end()));
    for (int index = 1;
        index < includes.get(0).first()
            && (closure.sites().get(index).line() == 0 || closure.sites().get(index).parent() > 0);
        index++) {
      held.set(index);
    }
    return held;
  }

  /** The files that its PCH holds. */
  List<Inclusion> inside(Closure closure) {
    return includes.stream()
        .flatMap(include -> closure.inclusions().subList(include.first(), include.end()).stream())
        .toList();
  }

  /** Whether it holds a file of this name. */
  boolean holds(Closure closure, String name) {
    return inside(closure).stream().anyMatch(file -> file.name().equals(name));
  }

  /** The operands of its {@code #include} lines, with their quotes or brackets. */
  List<String> spellings() {
    return includes.stream()
        .filter(include -> include.line() > 0)
        .map(LeadingInclude::spelling)
        .toList();
  }
}
