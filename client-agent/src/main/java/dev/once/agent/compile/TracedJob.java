package dev.once.agent.compile;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.Tiers;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.TracedSnapshots;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.InputList;
import dev.once.proto.v1.UnitSnapshot;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * The way of a call whose inputs are found by tracing: from the lists of earlier runs to a run of
 * its own.
 */
final class TracedJob {
  private final Compiles shared;
  private final Job job;
  private final TracedFamily family;
  private final long startMillis = System.currentTimeMillis();
  private final Set<InputList> tried = new LinkedHashSet<>();
  private final RecentCompiles.Request request;

  TracedJob(Compiles shared, Job job, TracedFamily family) {
    this.shared = shared;
    this.job = job;
    this.family = family;
    // Any variable may turn out to be read, and a digest of them all takes little room.
    Call call = job.call();
    ByteString variables =
        new Hasher("variables")
            .add(call.environment().assignments(new TreeSet<>(call.environment().names())))
            .finish();
    Environment digested = new Environment(List.of("ALL=" + RawText.of(variables.toByteArray())));
    request =
        RecentCompiles.request(
            new Call(call.program(), call.arguments(), call.directory(), digested, call.terminal()),
            List.of("ALL"),
            job.settings(),
            job.tiers().restrictedArea());
  }

  void serve() {
    Optional<RecentCompiles.Recent> recent = shared.recent.find(request, job.call().environment());
    if (recent.isPresent()) {
      job.trace().planned(recent.get().outputs(), recent.get().roots(), false);
      if (job.lookup().hits(recent.get().keys(), recent.get().outputs())) {
        return;
      }
    }
    TracedPlan plan = TracedPlan.of(job, family, shared.digests, shared.names);
    job.trace().planned(plan.outputs(), plan.place().roots(), false);
    job.tiers().hints().meetUnit(plan.keys().name());
    EarlierRuns earlier = new EarlierRuns(job.tiers().hints(), plan.keys().lists());
    if (!earlier.find(tried, list -> hits(plan, list))) {
      new TracedMiss(job, plan, shared.words, new FileView(job.call().directory(), shared.digests))
          .serve(
              startMillis,
              (list, keys, view) -> {
                earlier.keep(list, tried);
                note(plan, list, keys, view);
              });
    }
  }

  /** Ends the call if the list leads to a result. */
  private boolean hits(TracedPlan plan, InputList list) {
    FileView view = new FileView(job.call().directory(), shared.digests);
    Optional<KeySet> keys = answer(plan, list, view);
    Optional<Tiers.Hit> hit = keys.flatMap(found -> job.lookup().stage(found, plan.outputs()));
    if (hit.isPresent()) {
      job.lookup().finish(hit.get(), keys.get(), plan.outputs(), false);
      note(plan, list, keys.get(), view);
    }
    return hit.isPresent();
  }

  private static Optional<KeySet> answer(TracedPlan plan, InputList list, FileView view) {
    try {
      return Optional.of(plan.keys().keysFor(list, view));
    } catch (Bypass unanswerable) {
      return Optional.empty();
    }
  }

  private UnitSnapshot.Builder snapshot(
      TracedPlan plan, InputList list, KeySet keys, FileView view) {
    return new TracedSnapshots(job.call(), plan.unit(), plan.place(), plan.keys())
        .of(list, keys, view);
  }

  private void note(TracedPlan plan, InputList list, KeySet keys, FileView view) {
    job.trace().keyed(() -> snapshot(plan, list, keys, view));
    view.adopt(plan.files().observations(), plan.files().isSettled());
    shared.recent.remember(request, view, job.call(), keys, plan.outputs());
  }
}
