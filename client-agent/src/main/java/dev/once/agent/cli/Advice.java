package dev.once.agent.cli;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.call.Reason;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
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
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Something that keeps compiles from hitting, and what would help.
 *
 * @param subject "bypasses" or "misses"
 */
record Advice(String subject, String finding, String remedy) {
  /** Advice is due when it concerns more than one compile in this many. */
  private static final int TOLERATED = 10;

  private static final int MAX_SHOWN = 3;

  /** For the calls since the counts were last set to zero. */
  static List<Advice> ofCounted(Context context, Counters counters) {
    long calls =
        counters.get(Counter.MISSES) + Stream.of(Reason.values()).mapToLong(counters::get).sum();
    try {
      return calls == 0
          ? List.of()
          : of(context.recorder().recent(calls + counters.get(Counter.HITS)), context.settings());
    } catch (IOException | CommandFailure e) {
      // Whoever asks also reports a directory that cannot be used.
      return List.of();
    }
  }

  /** The records are the oldest first. */
  static List<Advice> of(List<CompileRecord> records, Settings settings) {
    Map<List<String>, String> latestRemedies = new HashMap<>();
    records.forEach(record -> latestRemedies.put(unitOf(record), remedyOf(record)));
    // A unit that has since been compiled without the trouble needs no advice.
    List<CompileRecord> troubled =
        records.stream()
            .filter(
                record ->
                    !remedyOf(record).isEmpty()
                        && remedyOf(record).equals(latestRemedies.get(unitOf(record))))
            .filter(record -> !isFollowed(record, settings))
            .toList();
    long compiles =
        records.stream()
            .filter(
                record ->
                    Records.isHit(record) || Records.isMiss(record) || !remedyOf(record).isEmpty())
            .count();
    return troubled.stream()
        .collect(
            Collectors.groupingBy(
                record -> List.of(record.getCauses(0).getSummary(), remedyOf(record)),
                LinkedHashMap::new,
                Collectors.toList()))
        .values()
        .stream()
        .sorted(Comparator.comparingInt(alike -> -alike.size()))
        .limit(isDue(troubled, compiles) ? MAX_SHOWN : 0)
        .map(alike -> of(alike, compiles))
        .toList();
  }

  private static boolean isDue(List<CompileRecord> troubled, long compiles) {
    return (long) troubled.size() * TOLERATED > compiles
        || troubled.stream().anyMatch(Records::isMiss);
  }

  private static List<String> unitOf(CompileRecord record) {
    return List.of(record.getSourcePath(), record.getOutputPath());
  }

  private static String remedyOf(CompileRecord record) {
    Cause cause = Causes.weightiest(record);
    // Build systems try options on an empty input, by the hundred.
    return cause.getDetail().equals("/dev/null") ? "" : cause.getRemedy();
  }

  private static boolean isFollowed(CompileRecord record, Settings settings) {
    return (remedyOf(record).startsWith("Set " + Setting.PREFIX_MAP.variable())
            && settings.get(Setting.PREFIX_MAP))
        || (record.getCauses(0).getKind().equals(Reason.BAD_SETTING.label())
            && settings.errors().isEmpty());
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
    return finding + ". " + remedy;
  }
}
