package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.key.KeySet;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawText;
import java.util.List;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The inputs of a program that cannot be scanned, which the traces of its earlier runs point to.
 */
final class TracedInputs implements Inputs {
  private final Job job;
  private final TracedFamily family;
  private final RecentCompiles.Request request;
  private final long startMillis = System.currentTimeMillis();
  private @Nullable TracedMiss miss;

  TracedInputs(Job job, TracedFamily family) {
    this.job = job;
    this.family = family;
    if (family.links()) {
      job.links = true;
      job.recording.links();
    }
    // Any variable may turn out to be read, and a digest of them all takes little room.
    Environment environment = job.call.environment();
    ByteString variables =
        new Hasher("variables")
            .add(environment.assignments(new TreeSet<>(environment.names())))
            .add(job.launcher.jobserver())
            .finish();
    request = RecentCompiles.Request.of(job, List.of(RawText.of(variables.toByteArray())));
  }

  @Override
  public Iterable<Candidate> candidates() {
    return Candidate.inTurn(List.of(this::seenBefore, this::fromEarlierRuns));
  }

  private Iterable<Candidate> seenBefore() {
    return job.shared.recent.find(job, request);
  }

  private Iterable<Candidate> fromEarlierRuns() {
    TracedPlan plan = TracedPlan.of(job, family);
    job.recording.planned(plan.outputs(), plan.location().roots(), true);
    job.cache.progress().meetUnit(plan.keys().name());
    EarlierRuns earlier =
        new EarlierRuns(job, plan.keys().nameOfLists(), startMillis, plan.keys()::keysFor);
    BiConsumer<KeySet, FileView> remember =
        (keys, files) -> {
          files.adopt(plan.files().observations(), plan.files().isSettled());
          job.shared.recent.remember(request, files, keys, plan.outputs());
        };
    miss = new TracedMiss(job, plan, earlier, remember);
    return earlier.candidates(plan.outputs(), false, remember);
  }

  @Override
  public Miss prepareMiss() {
    TracedMiss traced = requireNonNull(miss);
    return traced
        .plan()
        .unit()
        .habits()
        .link()
        .<Miss>map(link -> new LinkMiss(traced, link))
        .orElse(traced);
  }
}
