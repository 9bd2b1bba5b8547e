package dev.once.agent.insight.records;

import com.google.common.collect.Maps;
import dev.once.core.builds.BuildSource;
import dev.once.core.builds.Builds;
import dev.once.core.builds.Tally;
import dev.once.proto.v1.BuildFilter;
import dev.once.proto.v1.BuildShare;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;

/** The builds in a cache directory's records. Each has one share. */
record LoggedBuilds(RecordLog log, UnaryOperator<CompileRecord> form) implements BuildSource {
  private static final int CAUSES = 100;

  @Override
  public List<List<BuildShare>> builds(BuildFilter filter, int max) throws IOException {
    Map<String, Tally> tallies = new HashMap<>();
    log.forEach(
        record ->
            tallies
                .computeIfAbsent(record.getBuild(), unused -> new Tally())
                .add(form.apply(record)));
    return Builds.select(
        tallies.values().stream()
            .map(tally -> tally.summary(CAUSES))
            .sorted(Comparator.comparingLong(summary -> -summary.getStartMillis()))
            .map(
                summary ->
                    BuildShare.newBuilder()
                        .setSummary(summary.setMachine(summary.getProvenance().getMachine()))
                        .build())
            .toList(),
        filter,
        max);
  }

  @Override
  public void read(
      List<BuildShare> shares, boolean onlyHeaders, BiConsumer<BuildShare, CompileRecord> reader)
      throws IOException {
    Map<String, BuildShare> byBuild =
        Maps.uniqueIndex(shares, share -> share.getSummary().getBuild());
    log.forEach(
        record ->
            Optional.ofNullable(byBuild.get(record.getBuild()))
                .ifPresent(share -> reader.accept(share, form.apply(record))));
  }
}
