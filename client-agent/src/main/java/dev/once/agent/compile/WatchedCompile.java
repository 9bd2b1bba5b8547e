package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.call.files.Lookups;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.Unit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Questions;
import dev.once.agent.key.TracedAnswers;
import dev.once.agent.key.TracedAudit;
import dev.once.agent.key.TracedPlace;
import dev.once.agent.key.TracedRun;
import dev.once.core.store.Key;
import dev.once.proto.v1.InputList;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Extends the keys of a compile that may do what no question shows: one by a wrapper, or with an
 * option that nothing describes. It runs under the tracer, and its result is only ever stored under
 * keys that also cover all that it looked at.
 */
final class WatchedCompile {
  private final Job job;
  private final Plan plan;
  private final Unit unit;
  private final Compiles shared;
  private final TracedPlace place;
  private final TracedAnswers answers;
  private final Set<InputList> tried = new LinkedHashSet<>();
  private final long startMillis = System.currentTimeMillis();

  private WatchedCompile(Compiles shared, Job job, Plan plan) {
    this.shared = shared;
    this.job = job;
    this.plan = plan;
    unit = plan.unit();
    // Such a unit's own keys have the working directory and the whole command.
    place = TracedPlace.withoutRoots(unit.call());
    answers = new TracedAnswers(unit.call().environment(), place, shared.names);
  }

  static boolean isNeeded(Unit unit) {
    return unit.toolchain().isWrapped() || unit.invocation().has(Effect.UNDESCRIBED);
  }

  /** Empty if the unit's own keys will do. */
  static Optional<WatchedCompile> of(Compiles shared, Job job, Plan plan) {
    if (!isNeeded(plan.unit())) {
      return Optional.empty();
    }
    if (!job.settings().get(Setting.PREFIX_COMMAND).isEmpty()) {
      throw new Bypass(
          Reason.UNSUPPORTED_ENVIRONMENT,
          "prefix_command, behind which a wrapper or an unknown option cannot be traced");
    }
    return Optional.of(new WatchedCompile(shared, job, plan));
  }

  private EarlierRuns earlierRuns(KeySet own) {
    return new EarlierRuns(
        job.tiers().hints(), new Key(new Hasher("watched").add(own.all().get(0).bytes()).finish()));
  }

  /** Ends the call if the list of an earlier run leads to a result. */
  boolean hits(KeySet own, boolean preprocessed) {
    return earlierRuns(own)
        .find(
            tried,
            list -> {
              KeySet keys;
              FileView files = newView();
              try {
                keys = answers.extend(own, list, files);
              } catch (Bypass unanswerable) {
                return false;
              }
              Optional<Tiers.Hit> hit = job.lookup().stage(keys, plan.outputs());
              hit.ifPresent(
                  found -> {
                    note(list, files);
                    job.lookup().finish(found, keys, plan.outputs(), preprocessed);
                  });
              return hit.isPresent();
            });
  }

  /** The view has answered the list. */
  private void note(InputList list, FileView files) {
    job.trace()
        .traced(
            () ->
                Stream.concat(
                        answers.describeVariables(list, files),
                        answers.describeFiles(list, files, unit.files()))
                    .toList());
  }

  private FileView newView() {
    return new FileView(unit.call().directory(), shared.digests);
  }

  /** Runs the caller's compile. */
  RunResult run(List<String> arguments, boolean merged) {
    if (unit.toolchain().isWrapped()) {
      requireTraceable(arguments);
    }
    TracedMiss.awaitTick(startMillis);
    return job.launcher().watch(unit.call().withArguments(arguments), "", merged);
  }

  /** Under the tracer no program gains privileges, or traces another. A wrapper may need to. */
  private void requireTraceable(List<String> arguments) {
    List<String> command = new ArrayList<>(List.of(Lookups.TRACER, unit.call().program()));
    command.addAll(arguments);
    command.add(3, "-###");
    if (!job.launcher().ask(Lookups.TRACER, command, List.of(), "").succeeded()) {
      throw new Bypass(Reason.UNKNOWN_COMPILER, unit.call().program() + " cannot be traced");
    }
  }

  /** The keys for the result of that run. Throws to say why it must not be stored. */
  KeySet extend(KeySet own, RunResult run) throws IOException {
    FileView files = newView();

    TracedRun traced =
        new TracedRun(
            TracedMiss.lookupsOf(run), plan.outputPaths(), unit.call().environment(), false);
    traced.requireUnchanged(files, startMillis);
    traced.requireTimeless(true);
    Questions questions = new Questions(unit.call(), List.of(), place, traced, Set.of(), files);
    InputList list =
        questions.toList(
            TracedUnit.Reach.NONE, new TracedAudit(traced, place, questions.besidesCode(), files));
    KeySet keys = answers.extend(own, list, files);
    Optional<String> changed = files.findChange();
    if (changed.isPresent()) {
      throw new IOException(changed.get() + " changed during the compile");
    }
    earlierRuns(own).keep(list, tried);
    note(list, files);
    return keys;
  }
}
