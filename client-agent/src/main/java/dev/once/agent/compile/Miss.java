package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.history.Trace;
import dev.once.agent.inputs.Observation;
import dev.once.agent.invocation.Effect;
import dev.once.agent.launcher.Launcher;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import dev.once.agent.output.Destination;
import dev.once.agent.output.OutputPlan;
import dev.once.agent.output.OutputWatch;
import dev.once.agent.pch.ClangPch;
import dev.once.agent.preamble.AutoPchs;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Unit;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Has the compiler run, with an automatic PCH if there is one, and hands the result to a {@link
 * Keeper}.
 */
final class Miss {
  /**
   * Parsing takes about this many times as long as preprocessing, which is all that is measured.
   */
  private static final int PARSE_FACTOR = 3;

  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final Launcher launcher;
  private final Journal journal;
  private final Keeper keeper;
  private final OutputPlan outputs;

  private final Trace trace;

  Miss(Job job, Plan plan, Keeper keeper) {
    this.job = job;
    this.plan = plan;
    unit = plan.unit();
    launcher = job.launcher();
    journal = job.journal();
    trace = job.trace();
    this.keeper = keeper;
    outputs = plan.outputs();
  }

  RunResult compile() {
    boolean addsTimes = outputs.primary() == OutputPlan.Primary.CLANG_PCH_WITH_TIMES;
    List<String> arguments = new ArrayList<>(unit.call().arguments());
    Map<FileStatus.Identity, Long> times = addsTimes ? timesOfInputs() : Map.of();
    arguments.addAll(addsTimes ? ClangPch.WITHOUT_TIMES : List.of());
    try (OutputWatch watch = new OutputWatch(outputs, unit.call().directory())) {
      RunResult run = launcher.compile(arguments);
      try {
        keeper.take(run, watch, Optional.empty());
      } finally {
        if (addsTimes && run.succeeded()) {
          addTimes(times);
        }
      }
      return run;
    }
  }

  /** Taken before the compile, so that a header edited during it makes the PCH stale. */
  private Map<FileStatus.Identity, Long> timesOfInputs() {
    Map<FileStatus.Identity, Long> times = new HashMap<>();
    for (Observation observation : unit.files().observations()) {
      if (observation.status().isFile()) {
        if (!ClangPch.canRecord(observation.status().modifiedSeconds())) {
          throw new Bypass(Reason.TIME, observation.path() + " has a time outside 1970 to 2038");
        }
        times.put(observation.status().identity(), observation.status().modifiedSeconds());
      }
    }
    return times;
  }

  private void addTimes(Map<FileStatus.Identity, Long> times) {
    String path =
        unit.files().absolute(requireNonNull(outputs.destinations().get(Role.ROLE_PRIMARY)).path());
    try {
      // A file that was replaced meanwhile gets a time that it cannot have.
      ClangPch.setTimesIn(path, input -> times.getOrDefault(FileStatus.of(input).identity(), 1L));
    } catch (IOException e) {
      // Clang would not notice when it is stale, so it is made again as the caller asked.
      if (!launcher
          .ask(unit.call().program(), unit.call().arguments(), List.of(), "")
          .succeeded()) {
        launcher.warn(
            RawText.printable(path)
                + " lacks its files' times, so Clang may not notice when it is stale: "
                + e.getMessage());
      }
    }
  }

  /**
   * Whatever a compile with the PCH prints, the caller sees only what a plain one does. A trial
   * that has already run counts if it had the PCH that is now on offer.
   */
  void compileWithAutoPch(
      AutoPchs pchs,
      AutoPchs.Sighting sighting,
      Preprocessing preprocessing,
      Optional<PchTrial> early) {
    boolean lacksDepfile =
        unit.invocation().has(Effect.DEPFILE) && preprocessing.depfile().isEmpty();
    Optional<AutoPchs.Offer> offer = lacksDepfile ? Optional.empty() : pchs.offer(sighting);
    early.filter(trial -> !offer.equals(Optional.of(trial.offer()))).ifPresent(PchTrial::close);
    if (offer.isPresent() && job.lookup().isVerifying() && plan.isReproducible()) {
      RunResult plain = new PchAudit(job, plan, pchs, offer.get()).around(this::compile);
      pchs.notePlainCompile(unit, plain.isClean(), Optional.empty());
      return;
    }
    if (offer.isPresent()) {
      try (PchTrial trial =
          early
              .filter(done -> done.offer().equals(offer.get()))
              .orElseGet(() -> new PchTrial(plan, offer.get(), launcher))) {
        // The PCH holds the headers as they were at the scan, and the caller may have edited since.
        if (trial.run().isClean() && unit.files().findChange().isEmpty()) {
          accept(trial, preprocessing);
          return;
        }
      }
      journal.counters().increment(Counter.AUTO_PCH_RETRIES);
    }
    pchs.notePlainCompile(unit, compile().isClean(), offer);
  }

  private void accept(PchTrial trial, Preprocessing preprocessing) {
    Optional<byte[]> depfile =
        preprocessing
            .depfile()
            .filter(unused -> unit.invocation().has(Effect.DEPFILE))
            .map(
                listed ->
                    RawText.bytes(
                        listed
                            .withTarget(plan.target().rewritten().orElseThrow())
                            .format(outputs.clang())));
    keeper.take(trial.run(), trial.watch(), depfile);
    trial.close();
    journal.counters().increment(Counter.AUTO_PCH_USES);
    long saved =
        PARSE_FACTOR
            * preprocessing.millis()
            * trial.offer().codeSize()
            / preprocessing.text().code().length();
    journal.counters().add(Counter.AUTO_PCH_MILLIS_SAVED, saved);
    trace.usedAutomaticPch(saved);
    trace.submit();
    if (depfile.isPresent()) {
      Destination destination = requireNonNull(outputs.destinations().get(Role.ROLE_DEPFILE));
      launcher.beginOutput(destination.placement(), destination.path());
      launcher.appendOutput(depfile.get());
    }
    if (!launcher.finish(0)) {
      launcher.exec(unit.call().arguments());
    }
  }
}
