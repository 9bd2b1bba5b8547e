package dev.once.agent.cli;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.os.PathNames;
import dev.once.core.builds.Causes;
import dev.once.core.builds.Records;
import dev.once.core.text.Printable;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Something that keeps compiles from hitting, and what would help.
 *
 * @param subject "bypasses" or "misses"
 * @param remedy empty for bypasses that no known step would end
 */
record Advice(String subject, String finding, String remedy) {
  /** Advice on bypasses is due when they are more than one compile in this many. */
  private static final int TOLERATED = 10;

  private static final int MAX_SHOWN = 3;

  private static final Set<String> ROUTINE =
      Stream.of(Reason.values())
          .filter(Reason::isRoutine)
          .map(Reason::label)
          .collect(Collectors.toUnmodifiableSet());

  /** For the calls since the counts were last set to zero. */
  static List<Advice> ofCounted(Context context, Counters counters) {
    long calls =
        counters.get(Counter.MISSES) + Stream.of(Reason.values()).mapToLong(counters::get).sum();
    long others =
        Stream.of(Counter.HITS, Counter.LINK_HITS, Counter.LINK_MISSES)
            .mapToLong(counters::get)
            .sum();
    try {
      return calls == 0
          ? List.of()
          : of(
              context.recorder().recent(calls + others),
              record -> isFollowed(record, context.settings()));
    } catch (IOException | CommandFailure e) {
      // Whoever asks also reports a directory that cannot be used.
      return List.of();
    }
  }

  /**
   * For a build that has just ended, whose compiles had settings of their own. The oldest first.
   */
  static List<Advice> ofRun(List<CompileRecord> records) {
    return of(records, record -> false);
  }

  private static List<Advice> of(List<CompileRecord> records, Predicate<CompileRecord> followed) {
    List<CompileRecord> compiles =
        records.stream()
            .filter(record -> !Records.isLink(record))
            .filter(
                record ->
                    Records.isHit(record) || Records.isMiss(record) || !troubleOf(record).isEmpty())
            .toList();
    List<CompileRecord> troubled =
        stillTroubled(compiles).stream().filter(followed.negate()).toList();
    boolean manyBypass =
        troubled.stream().filter(record -> !Records.isMiss(record)).count() * TOLERATED
            > compiles.size();
    return troubled.stream()
        .collect(Collectors.groupingBy(Advice::troubleOf, LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .filter(alike -> manyBypass || !alike.get(0).getCauses(0).getRemedy().isEmpty())
        .sorted(Comparator.comparingInt(alike -> -alike.size()))
        .limit(manyBypass || troubled.stream().anyMatch(Records::isMiss) ? MAX_SHOWN : 0)
        .map(alike -> of(alike, compiles.size()))
        .toList();
  }

  /** A unit that has since been compiled without the trouble needs no advice. */
  private static List<CompileRecord> stillTroubled(List<CompileRecord> compiles) {
    Map<List<String>, List<String>> latest = new HashMap<>();
    for (CompileRecord record : compiles) {
      List<String> trouble = troubleOf(record);
      for (Name name : Name.values()) {
        latest.put(name.of(record), trouble);
      }
    }
    return compiles.stream()
        .filter(
            record ->
                !troubleOf(record).isEmpty()
                    && troubleOf(record).equals(latest.get(Name.lastingFor(record).of(record))))
        .toList();
  }

  /** Ways to know a unit again. Following advice may change its source, its output or its place. */
  private enum Name {
    SOURCE,
    OUTPUT,
    IN_ANY_PLACE;

    static Name lastingFor(CompileRecord troubled) {
      String remedy = troubled.getCauses(0).getRemedy();
      if (Records.isMiss(troubled)) {
        return IN_ANY_PLACE;
      }
      // The source of a command that was not understood is a guess.
      return troubled.getOutputPath().isEmpty()
              || remedy.equals(Remedy.ORDINARY_OUTPUT.text)
              || remedy.equals(Remedy.NAME_OUTPUT_ONCE.text)
          ? SOURCE
          : OUTPUT;
    }

    List<String> of(CompileRecord record) {
      return switch (this) {
        case SOURCE -> List.of(name(), record.getSourcePath());
        case OUTPUT -> List.of(name(), record.getOutputPath());
        case IN_ANY_PLACE ->
            List.of(
                name(),
                record.getSource(),
                PathNames.baseName(record.getOutputPath()),
                record.getBuildType());
      };
    }
  }

  /** Its summary and its remedy, or nothing if the call is not worth a word. */
  private static List<String> troubleOf(CompileRecord record) {
    Cause cause = Causes.weightiest(record);
    boolean unusualBypass =
        !Records.isHit(record)
            && !Records.isMiss(record)
            && record.getCausesCount() > 0
            && !ROUTINE.contains(cause.getKind());
    // Build systems try options on an empty input, by the hundred.
    return (unusualBypass || !cause.getRemedy().isEmpty()) && !cause.getDetail().equals("/dev/null")
        ? List.of(cause.getSummary(), cause.getRemedy())
        : List.of();
  }

  private static boolean isFollowed(CompileRecord record, Settings settings) {
    String remedy = record.getCauses(0).getRemedy();
    return (remedy.contains(Remedy.PREFIX_MAP.text) && settings.get(Setting.PREFIX_MAP))
        || (remedy.equals(Remedy.CORRECT_SETTING.text) && settings.errors().isEmpty());
  }

  private static Advice of(List<CompileRecord> alike, long compiles) {
    Cause cause = alike.get(0).getCauses(0);
    String share = alike.size() + " of " + ReportText.plural(compiles, "compile", "compiles");
    if (Records.isMiss(alike.get(0))) {
      return new Advice(
          "misses",
          Printable.of(share + " missed only because " + cause.getSummary()),
          cause.getRemedy());
    }
    Multiset<String> details =
        LinkedHashMultiset.create(
            Lists.transform(alike, record -> record.getCauses(0).getDetail()));
    String usual = Collections.max(details.elementSet(), Comparator.comparingInt(details::count));
    return new Advice(
        "bypasses",
        Printable.of(
            share
                + " bypassed the cache, because "
                + cause.getSummary()
                + (usual.isEmpty() ? "" : ": " + usual)),
        cause.getRemedy());
  }

  String sentences() {
    return (finding + ". " + remedy).strip();
  }
}
