package dev.once.agent.cli;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.call.Reason;
import dev.once.core.text.Printable;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;

/**
 * Something that keeps a good part of a build out of the cache.
 *
 * @param compiles all that were seen, whether cached or not
 * @param cause the most frequent option, file or variable, or nothing if it is not known
 */
record BypassAdvice(Reason reason, long bypassed, long compiles, String cause) {
  /** Advice is due when more than one compile in this many bypasses. */
  private static final int TOLERATED = 10;

  private static final int MAX_SHOWN = 3;

  static List<BypassAdvice> of(Journal journal) {
    Counters counters = journal.counters();
    return of(
        counters.get(Counter.HITS) + counters.get(Counter.MISSES), counters::get, journal::causes);
  }

  static List<BypassAdvice> of(List<CompileRecord> records) {
    Map<String, List<String>> causes =
        records.stream()
            .filter(record -> record.getOutcome() == CompileRecord.Outcome.OUTCOME_UNCACHEABLE)
            .flatMap(record -> record.getCausesList().stream().limit(1))
            .collect(
                Collectors.groupingBy(
                    Cause::getKind, Collectors.mapping(Cause::getDetail, Collectors.toList())));
    Function<Reason, List<String>> causesOf =
        reason -> causes.getOrDefault(reason.label(), List.of());
    return of(
        records.size() - causes.values().stream().mapToLong(List::size).sum(),
        reason -> causesOf.apply(reason).size(),
        causesOf);
  }

  private static List<BypassAdvice> of(
      long cached, ToLongFunction<Reason> counts, Function<Reason, List<String>> causes) {
    List<BypassAdvice> all = new ArrayList<>();
    for (Reason reason : Reason.values()) {
      List<String> known = reason.remedy().isEmpty() ? List.of() : causes.apply(reason);
      // Build systems try options on an empty input, by the hundred.
      List<String> real = known.stream().filter(cause -> !cause.equals("/dev/null")).toList();
      long count =
          known.isEmpty()
              ? counts.applyAsLong(reason)
              : counts.applyAsLong(reason) * real.size() / known.size();
      if (count > 0 && !reason.remedy().isEmpty()) {
        all.add(new BypassAdvice(reason, count, 0, mostFrequent(real)));
      }
    }
    long bypassed = all.stream().mapToLong(BypassAdvice::bypassed).sum();
    long compiles = cached + bypassed;
    return all.stream()
        .sorted(Comparator.comparingLong(BypassAdvice::bypassed).reversed())
        .limit(bypassed * TOLERATED > compiles ? MAX_SHOWN : 0)
        .map(one -> new BypassAdvice(one.reason(), one.bypassed(), compiles, one.cause()))
        .toList();
  }

  private static String mostFrequent(List<String> causes) {
    Multiset<String> counts = HashMultiset.create(causes);
    return causes.stream().max(Comparator.comparingInt(counts::count)).orElse("");
  }

  String finding() {
    return Printable.of(
        "%d of %s bypassed the cache, because the call %s%s"
            .formatted(
                bypassed,
                ReportText.plural(compiles, "compile", "compiles"),
                reason.description(),
                cause.isEmpty() ? "" : ": " + cause));
  }

  String sentences() {
    return finding() + ". " + reason.remedy();
  }
}
