package dev.once.agent.compile;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Lookups;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeWordsCache;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PathSearch;
import dev.once.agent.key.Questions;
import dev.once.agent.key.Root;
import dev.once.agent.key.TracedAudit;
import dev.once.agent.key.TracedKeys;
import dev.once.agent.key.TracedRun;
import dev.once.proto.v1.InputList;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Runs a call under the tracer, and stores its result under what the trace shows.
 *
 * @param files a new view, for the files as they are after the run
 */
record TracedMiss(Job job, TracedPlan plan, CodeWordsCache words, FileView files) {
  /** A file's change time can lag the clock by one tick of the kernel's, which is at most 10 ms. */
  private static final long TICK_MILLIS = 12;

  /** Hears of the keys just before the result is stored. */
  interface Listener {
    void keyed(InputList list, KeySet keys, FileView view) throws IOException;
  }

  /** Lets enough time pass since then that a change during the run is sure to show. */
  static void awaitTick(long startMillis) {
    Uninterruptibles.sleepUninterruptibly(
        Math.min(TICK_MILLIS, startMillis + TICK_MILLIS - System.currentTimeMillis()),
        TimeUnit.MILLISECONDS);
  }

  static Lookups lookupsOf(RunResult run) throws IOException {
    return Lookups.parse(run.listing())
        .orElseThrow(
            () ->
                new IOException(
                    "it could not be traced, as under a debugger or in some sandboxes, or it left a process running"));
  }

  void serve(long startMillis, Listener listener) {
    TracedUnit.Habits habits = plan.unit().habits();
    awaitTick(startMillis);
    // A compiler's object may hold the name of a temporary file.
    Storing storing = new Storing(job, plan.outputs().source(), habits.reportsFindings());
    try (OutputWatch watch = new OutputWatch(plan.outputs(), job.call().directory())) {
      RunResult run =
          job.launcher()
              .watch(
                  job.call(),
                  habits.temporaries(),
                  plan.outputs().outputs().adaptations().mergesStreams(job.call().terminal()));
      if (!run.succeeded() && !(habits.reportsFindings() && run.exitedWith(1))) {
        storing.noteFailure(run, plan.files());
        return;
      }
      storing.noteResult();
      try {
        store(run, watch, startMillis, listener, storing);
      } catch (IOException | Bypass e) {
        storing.noteNotStored(e);
      }
    }
  }

  private void store(
      RunResult run, OutputWatch watch, long startMillis, Listener listener, Storing storing)
      throws IOException {
    TracedUnit unit = plan.unit();
    Lookups lookups = lookupsOf(run);
    List<String> outputs =
        unit.files().values().stream().map(file -> files.absolute(file.path())).toList();
    TracedRun traced =
        new TracedRun(lookups, outputs, job.call().environment(), unit.habits().isInterpreted());
    traced.requireUnchanged(files, startMillis);
    traced.requireTimeless(false);
    watch.noteWritten(traced.written());

    Questions questions =
        new Questions(
            job.call(),
            unit.habits().namesSoughtAbove(),
            plan.place(),
            traced,
            plan.digested(),
            files);
    TracedAudit audit = new TracedAudit(traced, plan.place(), questions.texts(), files);
    List<String> temporaries = lookups.of(Lookups.Kind.TEMPORARY);
    TracedUnit.Reach reach = unit.habits().reach(run, temporaries, job.launcher());
    audit.seeOutputs(outputs, temporaries);
    InputList list = questions.toList(reach, audit);
    List<String> assignments = plan.keys().assignments(list, files);
    boolean placed =
        audit.isPlaced(unit.invocation(), assignments, words)
            || plan.keys().pointsHere(assignments)
            || reach.placed()
            || (unit.habits().reportsFindings() && plan.place().isOrderOpen(run));

    KeySet keys = plan.keys().keysFor(list, files);

    FreshResult result =
        FreshResult.of(
            plan.outputs(),
            watch,
            run,
            Optional.empty(),
            new PathSearch(plan.place().roots().stream().map(Root::path).toList(), List.of()));
    Binding binding =
        TracedKeys.rounded(
            result.binding().and(placed ? Binding.to(Binding.Place.DIRECTORY) : Binding.NONE));
    Optional<String> changed = files.findChange().or(plan.files()::findChange);
    if (changed.isPresent()) {
      throw new IOException(changed.get() + " changed during the run");
    }
    listener.keyed(list, keys, files);
    storing.store(result, Set.of(keys.keyFor(binding).orElseThrow()), binding);
  }
}
