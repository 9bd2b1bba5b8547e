package dev.once.agent.compile;

import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.cache.result.SideFiles;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.Trace;
import dev.once.agent.family.Link;
import dev.once.agent.key.Binding;
import dev.once.agent.key.LinkAudit;
import dev.once.agent.key.LinkTrace;
import dev.once.agent.key.PathSearch;
import dev.once.agent.os.FileStatus;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.InputList;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A traced run that links. */
record LinkMiss(TracedMiss traced, Link link) implements Miss {
  private static final List<String> LANGUAGE =
      List.of("LANG", "LANGUAGE", "LC_ALL", "LC_CTYPE", "LC_MESSAGES", "LOCPATH", "OUTPUT_CHARSET");

  @Override
  public OutputPlan outputs() {
    return traced.outputs();
  }

  @Override
  public RunResult run() {
    return traced.run();
  }

  @Override
  public Decision check(RunResult run, OutputWatch written) throws IOException {
    TracedPlan plan = traced.plan();
    if (!run.succeeded()) {
      return new Decision.Failed(plan.files());
    }
    if (run.listing().length == 0) {
      return new Decision.PassedThrough(
          new Bypass(Reason.LINK, "it cannot be traced here; once doctor says more"));
    }
    String output = plan.files().absolute(link.output());
    LinkTrace raw = new LinkTrace(EarlierRuns.traceOf(run), output);
    Trace trace = raw.cleaned();
    List<String> suffixes = raw.sideFiles(SideFiles.SUFFIX);
    List<String> outputs = new ArrayList<>(traced.outputPaths());
    suffixes.forEach(suffix -> outputs.add(output + suffix));

    long size = sizeOf(outputs.stream());
    double spare =
        LinkWorth.millisToSpare(
            run.millis(),
            sizeOf(trace.of(Trace.Kind.READ).stream().filter(plan.location()::isInCheckout)),
            size);
    if (spare < 0) {
      return new Decision.DontStore(
          "linking %s in %d ms is about as quick as a hit"
              .formatted(ByteSize.format(size), run.millis()));
    }
    TracedMiss.Findings findings = traced.examine(run, written, trace, outputs);
    FreshResult result =
        FreshResult.ofLink(
            outputs(),
            written,
            run,
            new PathSearch(plan.location().namesOfRoots()),
            output,
            suffixes,
            raw.modeRule());
    boolean dependsOnPaths =
        findings.dependsOnPaths()
            || result.binding().paths() != Binding.Paths.NONE
            || new LinkAudit(link, trace, raw.ranLtoWrapper(), plan.location())
                .dependsOnPaths(output);
    boolean writesMap = plan.unit().files().containsKey(Role.ROLE_LINK_MAP);
    InputList list =
        findings.list().toBuilder()
            .addAllVariables(writesMap && raw.translatesMap() ? LANGUAGE : List.of())
            .setJobserver(raw.ranLtoWrapper() && link.followsJobserver())
            .build();
    Decision.Store store =
        traced.conclude(result, new TracedMiss.Findings(list, dependsOnPaths, findings.files()));
    return new Decision.Store(
        result,
        store.own(),
        store.binding(),
        store.keys(),
        false,
        traced.job().cache.tiers().fetchesWithin(size, spare));
  }

  private static long sizeOf(Stream<String> paths) {
    return paths.distinct().mapToLong(path -> FileStatus.of(path).size()).sum();
  }
}
