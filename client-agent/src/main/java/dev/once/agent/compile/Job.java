package dev.once.agent.compile;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.CallCache;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.result.HeldOutputs;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.Compile;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.insight.records.Recording;
import dev.once.agent.key.CallerNames;
import dev.once.proto.v1.Entry;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** What every step of one call works with. */
final class Job {
  final Compiles shared;
  final CacheDirectory directory;
  final Journal journal;
  final CallCache cache;
  final Call call;
  final Settings settings;
  final Launcher launcher;
  final Recording recording;

  /** Whether the call was picked for an audit, so that it is compiled even if it hits. */
  final boolean verifying;

  /** Whether it is a link, and so is counted apart. */
  boolean links;

  /** Whether that audit has a hit to compare with. */
  boolean holdsHit;

  /**
   * What the compiler gets, whether or not the result is cached. Settings can add to the call's.
   */
  List<String> arguments;

  /** The processor time of the runs that came before any look at the unit itself. */
  private long probeMillis = Long.MAX_VALUE;

  /** Present if those are a relative command. */
  private Optional<OutputPlan> relative = Optional.empty();

  Job(
      Compiles shared,
      CacheDirectory directory,
      CallCache cache,
      Call call,
      Settings settings,
      Launcher launcher,
      Recording recording) {
    this.shared = shared;
    this.directory = directory;
    this.cache = cache;
    this.call = call;
    this.settings = settings;
    this.launcher = launcher;
    this.recording = recording;
    journal = directory.journal();
    verifying = ThreadLocalRandom.current().nextDouble() < settings.get(Setting.VERIFY);
    arguments = call.arguments();
  }

  /** Takes a command that is the caller's own, but for options that settings add. */
  void follow(List<String> command) {
    arguments = command;
    relative = Optional.empty();
    recording.runs(Optional.empty(), command);
  }

  /** Takes the command that a plan has settled on. */
  void follow(List<String> command, OutputPlan outputs) {
    arguments = command;
    relative = Optional.of(outputs).filter(plan -> plan.callerNames().isPresent());
    recording.runs(outputs.callerNames().map(CallerNames::pwd), command);
  }

  /** Call it before the launcher runs anything for that command. */
  void prepareLauncher() {
    relative.flatMap(OutputPlan::callerNames).ifPresent(names -> launcher.runRelative(names.pwd()));
  }

  /**
   * Lets the caller see a compile that has run. False if the launcher must run the caller's own
   * instead.
   */
  boolean release(RunResult run) {
    if (!launcher.holdsOutput()) {
      return true;
    }
    recording.submit();
    return HeldOutputs.release(relative.orElseThrow(), run, call.directory(), launcher);
  }

  void confirm() {
    if (launcher.holdsOutput()) {
      launcher.confirmOutput();
    }
  }

  /** Ends the call with the result that a miss would have had. */
  void runUncached() {
    if (relative.isEmpty()) {
      launcher.exec(arguments);
    } else if (!launcher.holdsOutput()) {
      prepareLauncher();
      boolean merged = relative.get().outputs().adaptations().mergesStreams(call.terminal());
      try {
        if (release(
            launcher.compile(new Compile(arguments, List.of(), List.of(), merged, List.of())))) {
          confirm();
        }
      } catch (Bypass tooLarge) {
        // The launcher runs the caller's own command.
      }
    }
  }

  /** From now on, what the compiler is asked is part of what a hit costs. */
  void beginExamination() {
    probeMillis = launcher.cpuMillis();
  }

  /** Behind a prefix the compiler may run on another machine, so only its wall time is known. */
  long savingOf(Entry hit) {
    long compile =
        Integer.toUnsignedLong(hasPrefix() ? hit.getCompileMillis() : hit.getCpuMillis());
    return Math.max(0, compile - Math.max(0, launcher.cpuMillis() - probeMillis));
  }

  FileView newView() {
    return new FileView(call.directory(), shared.digests);
  }

  boolean hasPrefix() {
    return !settings.get(Setting.PREFIX_COMMAND).isEmpty();
  }

  /** A prefix may run the program on another machine, where no tracer sees it. */
  void requireNoPrefix(String toTrace) {
    if (hasPrefix()) {
      throw new Bypass(
          Reason.UNSUPPORTED_ENVIRONMENT,
          "prefix_command, behind which " + toTrace + " cannot be traced",
          Remedy.NO_PREFIX);
    }
  }
}
