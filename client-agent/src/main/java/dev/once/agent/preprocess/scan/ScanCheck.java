package dev.once.agent.preprocess.scan;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** Holds a scan against what the compiler did. */
public final class ScanCheck {
  private ScanCheck() {}

  /** Describes the first difference between the files that each entered. */
  public static Optional<String> findDisagreement(
      ScanInput unit, Closure closure, PreprocessedText text) {
    List<Inclusion> scanned =
        withoutPrecompiled(closure, text).stream()
            .skip(1)
            .filter(inclusion -> inclusion.outcome() != Inclusion.Outcome.SKIPPED)
            .toList();
    // A guarded inclusion may or may not show, so several positions in the scan can be current.
    BitSet positions = new BitSet();
    addWithOptional(positions, 0, scanned);
    for (String entered : text.entries()) {
      BitSet next = new BitSet();
      for (int i = positions.nextSetBit(0);
          i >= 0 && i < scanned.size();
          i = positions.nextSetBit(i + 1)) {
        if (isSame(unit, scanned.get(i), entered)) {
          addWithOptional(next, i + 1, scanned);
        }
      }
      if (next.isEmpty()) {
        return Optional.of(
            "the compiler entered " + entered + ", and the scan " + nameAt(positions, scanned));
      }
      positions = next;
    }
    return positions.get(scanned.size())
        ? Optional.empty()
        : Optional.of("only the scan entered " + nameAt(positions, scanned));
  }

  /**
   * Throws {@link Bypass} if a real compile reads a file that the scan, like {@code -E}, did not.
   */
  public static void requireScanned(
      ScanInput unit,
      Closure closure,
      List<FileStatus.Identity> alsoKeyed,
      List<String> filesRead) {
    Set<FileStatus.Identity> scanned = new HashSet<>(alsoKeyed);
    closure.inclusions().forEach(inclusion -> scanned.add(inclusion.file().status().identity()));
    for (String name : filesRead) {
      if (!scanned.contains(FileStatus.of(unit.files().absolute(name)).identity())) {
        throw new Bypass(
            Reason.UNSUPPORTED_INPUT, name + " is included only when the unit is compiled");
      }
    }
  }

  /**
   * Whether a depfile names the files that the scan entered, and no others.
   *
   * @param withSystemHeaders whether it was asked to name those too
   */
  public static boolean agreesWithList(
      ScanInput unit, Closure closure, List<String> listed, boolean withSystemHeaders) {
    Set<String> names = new HashSet<>(listed);
    return closure.dependencies(unit.compiler().rules()).containsAll(names)
        && closure.inclusions().stream()
            .filter(
                inclusion ->
                    inclusion.outcome() == Inclusion.Outcome.ENTERED
                        && (withSystemHeaders || !inclusion.system()))
            .allMatch(inclusion -> names.contains(Closure.withoutLeadingDot(inclusion.name())));
  }

  /**
   * Whether each line of code and each definition that the text has from the {@code wanted} files
   * lies in a branch that the scan took. Files whose lines are renumbered cannot be told, and must
   * not be wanted.
   */
  public static boolean tookEveryBranchOf(
      Closure closure, PreprocessedText text, Predicate<Inclusion> wanted) {
    Map<String, BitSet> live = new HashMap<>();
    BitSet files = closure.indexesOf(wanted);
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      Inclusion file = closure.inclusionAt(visit);
      if (files.get(closure.trail().inclusion(visit))) {
        int segment = closure.trail().segment(visit);
        Directive end = closure.directiveAt(visit);
        int first = segment == 0 ? 0 : file.content().directives().get(segment - 1).line();
        live.computeIfAbsent(file.name(), unused -> new BitSet())
            .set(first, end == null ? first + 1 : end.line() + 1);
      }
    }
    List<PreprocessedText.Marker> markers = text.markers();
    for (int i = 0; i < markers.size(); i++) {
      BitSet lines = live.get(markers.get(i).file());
      if (lines != null && !isWithin(text, i, lines)) {
        return false;
      }
    }
    return true;
  }

  /** The last of the live lines stands for the rest of its file. */
  private static boolean isWithin(PreprocessedText text, int marker, BitSet live) {
    long number = Long.parseLong(text.markers().get(marker).line());
    for (int from = text.markers().get(marker).offset(), last = text.endOf(marker), to;
        from < last && number < live.length();
        from = to + 1, number++) {
      to = text.endOfLine(from);
      if (!live.get((int) number) && text.startOfTokens(from, to) < to) {
        return false;
      }
    }
    return true;
  }

  /** A PCH that is loaded stands for one header and all that it includes. */
  private static List<Inclusion> withoutPrecompiled(Closure closure, PreprocessedText text) {
    List<Inclusion> inclusions = new ArrayList<>(closure.inclusions());
    Optional<String> loaded = closure.precompiled().isEmpty() ? Optional.empty() : text.loadedPch();
    if (loaded.isPresent()) {
      int first =
          closure.precompiled().stream()
              .filter(
                  pch ->
                      PathNames.isWithin(loaded.get(), pch.path())
                          && pch.inclusion() < inclusions.size())
              .findFirst()
              .orElseThrow(
                  () ->
                      new Bypass(
                          Reason.PRECOMPILED_HEADER,
                          loaded.get() + " was not foreseen",
                          Remedy.WITHOUT_PCH))
              .inclusion();
      int depth = inclusions.remove(first).depth();
      while (first < inclusions.size() && inclusions.get(first).depth() > depth) {
        inclusions.remove(first);
      }
    }
    return inclusions;
  }

  private static void addWithOptional(BitSet positions, int first, List<Inclusion> scanned) {
    for (int i = first; !positions.get(i); i++) {
      positions.set(i);
      if (i == scanned.size() || scanned.get(i).outcome() != Inclusion.Outcome.GUARDED) {
        return;
      }
    }
  }

  private static String nameAt(BitSet positions, List<Inclusion> scanned) {
    int last = positions.length() - 1;
    return last < scanned.size() ? scanned.get(last).name() : "nothing more";
  }

  /** Which of a file's names is printed follows from the order of lookups, which is keyed. */
  private static boolean isSame(ScanInput unit, Inclusion inclusion, String name) {
    return inclusion.name().equals(name)
        || (unit.follows(ScanRule.ONE_RECORD_PER_FILE)
            && FileStatus.of(unit.files().absolute(name))
                .identity()
                .equals(inclusion.file().status().identity()));
  }
}
