package dev.once.core.builds;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import dev.once.core.store.Host;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.Cause;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Headers by the compile time that their changes have cost.
 *
 * @param scope that of the builds, which are the trusted ones unless the filter names another
 * @param missingBuilds those of the builds that have lost some records
 * @param totals of the builds
 * @param headerMillis what all headers have cost, those that are not listed included
 */
public record HeaderRanking(
    String scope,
    long builds,
    long missingBuilds,
    Totals totals,
    long headerMillis,
    long headerCount,
    List<Header> headers) {
  /**
   * One header of one project.
   *
   * @param millis each miss is shared equally among its causes
   * @param builds those in which it has caused a miss
   * @param units how many were seen to include it when it had changed, whether they missed or not
   * @param sources the costliest of them
   * @param chain the headers through which most units include it, the outermost first
   * @param chainUnits how many do so
   */
  public record Header(
      String header,
      String project,
      long millis,
      long misses,
      long builds,
      long units,
      List<String> sources,
      List<String> chain,
      long chainUnits) {}

  public static final int DEFAULT_BUILDS = 200;
  public static final int MAX_BUILDS = 5000;

  private static final int MAX_ROWS = 100;
  private static final int MAX_SOURCES = 100;

  /** Pairs of a header and a unit. Past this many, only the headers' sums grow. */
  private static final int MAX_INCLUDERS = (int) Math.min(2_000_000, Host.HEAP >> 11);

  public static HeaderRanking of(BuildSource source, BuildFilter filter, int maxBuilds)
      throws IOException {
    List<List<BuildShare>> builds =
        source.builds(filter.toBuilder().setScope(filter.getScope()).build(), maxBuilds);
    List<BuildShare> shares = builds.stream().flatMap(List::stream).toList();
    Reader reader = new Reader();
    source.read(shares, true, reader::add);
    List<Header> all =
        reader.sums.values().stream()
            .filter(sum -> sum.misses > 0)
            .map(Sum::toHeader)
            .sorted(
                Comparator.comparingLong(Header::millis).reversed().thenComparing(Header::header))
            .toList();
    return new HeaderRanking(
        filter.getScope(),
        builds.size(),
        builds.stream().filter(build -> build.stream().anyMatch(reader::lacksRecordsOf)).count(),
        Totals.of(shares),
        all.stream().mapToLong(Header::millis).sum(),
        all.size(),
        all.stream().limit(MAX_ROWS).toList());
  }

  private static final class Includer {
    double millis;
    List<String> chain = List.of();
    long latest;
  }

  private static final class Sum {
    final String project;
    final String header;
    final Map<String, Includer> includers = new HashMap<>();
    final Set<String> builds = new HashSet<>();
    double millis;
    long misses;

    Sum(String project, String header) {
      this.project = project;
      this.header = header;
    }

    Header toHeader() {
      Multiset<List<String>> chains = HashMultiset.create();
      includers.values().forEach(includer -> chains.add(includer.chain));
      List<String> chain =
          chains.elementSet().stream()
              .max(
                  Comparator.<List<String>>comparingInt(chains::count)
                      .thenComparing(Object::toString, Comparator.reverseOrder()))
              .orElse(List.of());
      List<String> sources =
          includers.entrySet().stream()
              .sorted(
                  Comparator.<Map.Entry<String, Includer>>comparingDouble(
                          unit -> -unit.getValue().millis)
                      .thenComparing(Map.Entry::getKey))
              .limit(MAX_SOURCES)
              .map(Map.Entry::getKey)
              .toList();
      return new Header(
          header,
          project,
          Math.round(millis),
          misses,
          builds.size(),
          includers.size(),
          sources,
          chain,
          chains.count(chain));
    }
  }

  private static final class Reader {
    final Map<List<String>, Sum> sums = new HashMap<>();
    private final IdentityHashMap<BuildShare, Long> missesRead = new IdentityHashMap<>();
    private final Interner<List<String>> chains = Interners.newStrongInterner();
    private int includers;

    void add(BuildShare share, CompileRecord record) {
      if (Records.isMiss(record) && Causes.isHeader(Causes.weightiest(record))) {
        missesRead.merge(share, 1L, Long::sum);
      }
      String project = share.getSummary().getProvenance().getProject();
      for (Cause cause : Iterables.concat(record.getCausesList(), record.getHarmlessList())) {
        List<String> name = List.of(project, Causes.headerOf(cause));
        if (Causes.isHeader(cause) && (includers < MAX_INCLUDERS || sums.containsKey(name))) {
          Sum sum = sums.computeIfAbsent(name, unused -> new Sum(project, name.get(1)));
          double millis =
              Records.isMiss(record)
                  ? (double) Records.cost(record) / Math.max(1, record.getCausesCount())
                  : 0;
          if (Records.isMiss(record)) {
            sum.millis += millis;
            sum.misses++;
            sum.builds.add(share.getSummary().getBuild());
          }
          noteIncluder(sum, record, cause, millis);
        }
      }
    }

    private void noteIncluder(Sum sum, CompileRecord record, Cause cause, double millis) {
      Includer includer = sum.includers.get(record.getSource());
      if (includer == null) {
        if (includers >= MAX_INCLUDERS) {
          return;
        }
        includers++;
        includer = new Includer();
        sum.includers.put(record.getSource(), includer);
      }
      includer.millis += millis;
      if (record.getStartMillis() >= includer.latest) {
        includer.latest = record.getStartMillis();
        includer.chain = chains.intern(cause.getChainList().stream().skip(1).toList());
      }
    }

    boolean lacksRecordsOf(BuildShare share) {
      return missesRead.getOrDefault(share, 0L)
          < share.getSummary().getCostsList().stream()
              .filter(cost -> cost.getKind().equals("header"))
              .mapToLong(BuildSummary.Cost::getUnits)
              .sum();
    }
  }
}
