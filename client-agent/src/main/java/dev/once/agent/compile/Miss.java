package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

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
import java.util.EnumSet;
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
  private static final int PARSE_FACTOR = 4;

  private final Plan plan;
  private final Unit unit;
  private final Launcher launcher;
  private final Journal journal;
  private final Keeper keeper;
  private final OutputPlan outputs;

  Miss(Plan plan, Launcher launcher, Journal journal, Keeper keeper) {
    this.plan = plan;
    unit = plan.unit();
    this.launcher = launcher;
    this.journal = journal;
    this.keeper = keeper;
    outputs = plan.outputs();
  }

  /** Returns whether it succeeded without a word. */
  boolean compile() {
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
      return run.isClean();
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
      launcher.warn(
          RawText.printable(path)
              + " lacks its files' times, so Clang may not notice when it is stale: "
              + e.getMessage());
    }
  }

  /** Whatever a compile with the PCH prints, the caller sees only what a plain one does. */
  void compileWithAutoPch(AutoPchs pchs, AutoPchs.Sighting sighting, Preprocessing preprocessing) {
    boolean lacksDepfile =
        unit.invocation().has(Effect.DEPFILE) && preprocessing.depfile().isEmpty();
    Optional<AutoPchs.Offer> offer = lacksDepfile ? Optional.empty() : pchs.offer(sighting);
    if (offer.isEmpty() || !tryWith(offer.get(), preprocessing)) {
      journal.counters().add(Counter.AUTO_PCH_RETRIES, offer.isPresent() ? 1 : 0);
      pchs.notePlainCompile(unit, compile(), offer);
    }
  }

  private boolean tryWith(AutoPchs.Offer offer, Preprocessing preprocessing) {
    List<String> command =
        unit.invocation()
            .commandWithout(
                EnumSet.of(
                    Effect.DEPFILE,
                    Effect.DEPFILE_PATH,
                    Effect.DEPFILE_TARGET,
                    Effect.DEPFILE_STYLE));
    command.addAll(1, offer.options());
    command.add(unit.invocation().source());
    Optional<byte[]> depfile =
        preprocessing
            .depfile()
            .map(
                listed ->
                    RawText.bytes(
                        listed
                            .withTarget(plan.target().rewritten().orElseThrow())
                            .format(outputs.clang())));
    try (OutputWatch watch = new OutputWatch(outputs, unit.call().directory())) {
      RunResult run = launcher.ask(unit.call().program(), command, List.of(), "");
      // The PCH holds the headers as they were at the scan, and the caller may have edited since.
      if (!run.isClean() || unit.files().findChange().isPresent()) {
        return false;
      }
      long saved =
          PARSE_FACTOR
              * preprocessing.millis()
              * offer.codeSize()
              / preprocessing.text().code().length();
      keeper.take(run, watch, depfile);
      journal.counters().increment(Counter.AUTO_PCH_USES);
      journal.counters().add(Counter.AUTO_PCH_MILLIS_SAVED, saved);
    }
    if (depfile.isPresent()) {
      Destination destination = requireNonNull(outputs.destinations().get(Role.ROLE_DEPFILE));
      launcher.beginOutput(destination.placement(), destination.path());
      launcher.appendOutput(depfile.get());
    }
    if (!launcher.finish(0)) {
      launcher.exec(unit.call().arguments());
    }
    return true;
  }
}
