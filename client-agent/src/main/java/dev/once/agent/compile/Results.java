package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.Tiers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.result.Delivery;
import dev.once.agent.cache.result.OutputWatch;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.key.Binding;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;

/** Looks one call's result up, or stores it, and counts the call. Nothing else does either. */
final class Results {
  private final Job job;
  private final Tiers tiers;
  private final Counters counters;
  private final Set<List<Key>> tried = new HashSet<>();

  /** The hit that an audit has held back, to compare it with a fresh result. */
  private Optional<HitAudit> audit = Optional.empty();

  Results(Job job) {
    this.job = job;
    tiers = job.cache.tiers();
    counters = job.journal.counters();
  }

  /** Ends the call if the candidate leads to a result. */
  boolean deliver(Candidate candidate) {
    List<Key> keys = candidate.keys().all();
    if (audit.isPresent() || !tried.add(keys)) {
      return false;
    }
    Revision revision = candidate.revision();
    AtomicReference<Entry> revised = new AtomicReference<>();
    Tiers.Reader stage =
        stored -> {
          Download download = revision.revise(stored);
          revised.set(download.entry());
          if (!job.verifying) {
            Delivery.stage(download, candidate.outputs(), job.call.terminal(), job.launcher);
          }
        };
    Optional<Tiers.Hit> found = tiers.fetch(keys, stage).filter(this::stands);
    if (found.isEmpty()) {
      return false;
    }
    Tiers.Hit hit =
        new Tiers.Hit(found.get().key(), requireNonNull(revised.get()), found.get().remote());
    Optional<Binding> confirmed = revision.confirm(hit.entry());
    if (confirmed.isEmpty()) {
      job.launcher.discardOutputs();
      return false;
    }
    if (job.verifying) {
      audit = Optional.of(new HitAudit(job, hit));
      job.holdsHit = true;
      return false;
    }
    finish(candidate, hit, candidate.known().and(confirmed.get()));
    return true;
  }

  /** A result goes with the automatic PCH that it was compiled with. */
  private boolean stands(Tiers.Hit hit) {
    ByteString pch = hit.entry().getAutomaticPch();
    if (pch.size() != Key.SIZE || !job.cache.isRetired(new Key(pch))) {
      return true;
    }
    job.launcher.discardOutputs();
    try {
      tiers.discard(hit.key());
    } catch (IOException e) {
      counters.increment(Counter.LOCAL_ERRORS);
    }
    return false;
  }

  private void finish(Candidate candidate, Tiers.Hit staged, Binding known) {
    Binding binding = known.and(candidate.keys().bindingOf(staged.key()));
    // After a hit under the code key, the next call hits without the preprocessor.
    Optional<Key> own = candidate.own().keyFor(binding).filter(key -> !key.equals(staged.key()));
    if (own.isPresent()) {
      tiers.alias(staged.key(), own.get(), candidate.revision()::revise, true);
      job.cache.progress().noteStored(own.get(), staged.entry());
    }
    candidate
        .revision()
        .stricterKey(binding)
        .ifPresent(key -> tiers.alias(staged.key(), key, candidate.revision()::revise, false));
    Tiers.Hit hit = job.cache.progress().noteHit(staged);
    OutputWatch.noteDelivery(candidate.outputs(), job.call.directory());
    candidate.outputs().primary().noteOrigin(hit.entry(), hit.key());
    // Counted first, since the launcher exits without another word.
    long saved = job.savingOf(hit.entry());
    count(hit, candidate.preprocessed(), saved, 1);
    job.recording.keyed(candidate.own());
    job.recording.hit(hit, binding, candidate.preprocessed(), saved);
    job.recording.submit();
    if (!job.launcher.finish(Delivery.statusOf(hit.entry()))) {
      count(hit, candidate.preprocessed(), saved, -1);
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "an output cannot be put in place");
    }
  }

  private void count(Tiers.Hit hit, boolean preprocessed, long saved, int sign) {
    if (job.links) {
      counters.add(Counter.LINK_HITS, sign);
      counters.add(Counter.LINK_MILLIS_SAVED, sign * saved);
      return;
    }
    counters.add(Counter.HITS, sign);
    counters.add(Counter.REMOTE_HITS, hit.remote() ? sign : 0);
    counters.add(Counter.PREPROCESSED_HITS, preprocessed ? sign : 0);
    counters.add(Counter.COMPILE_MILLIS_SAVED, sign * saved);
  }

  /** Counts a call that has run its program, and returns the result if it is now in the cache. */
  Optional<Decision.Store> settle(Decision decision, RunResult run, String source) {
    if (decision instanceof Decision.Failed failed) {
      Bypass failure = new Bypass(Reason.COMPILE_FAILED, run.complaint());
      job.journal.record(failure, source);
      job.recording.bypassed(failure);
      audit.ifPresent(held -> held.compareWithFailure(run, failed.files(), source));
      return Optional.empty();
    }
    if (decision instanceof Decision.PassedThrough passed) {
      job.journal.record(passed.cause(), source);
      job.recording.bypassed(passed.cause());
      return Optional.empty();
    }
    Optional<Tiers.Hit> held = audit.map(HitAudit::hit);
    job.recording.compiled(held, job.hasPrefix() ? run.millis() : run.cpuMillis());
    held.ifPresentOrElse(
        hit -> count(hit, false, 0, 1),
        () -> counters.increment(job.links ? Counter.LINK_MISSES : Counter.MISSES));
    try {
      if (decision instanceof Decision.Store store) {
        store(store, source);
        return Optional.of(store);
      }
      noteNotStored(((Decision.DontStore) decision).cause(), source);
    } catch (IOException | Bypass e) {
      noteNotStored(String.valueOf(e.getMessage()), source);
    }
    return Optional.empty();
  }

  private void store(Decision.Store store, String source) throws IOException {
    job.recording.keyed(store.own());
    job.recording.result(store.keys().get(0), store.result().entry(), store.binding());
    if (audit.isEmpty() || audit.get().replaces(store, source)) {
      tiers.store(store.keys(), store.result()::writeTo, store.shared());
      job.cache.progress().noteStored(store.keys().get(0), store.result().entry());
    }
  }

  private void noteNotStored(String cause, String source) {
    if (job.links) {
      job.journal.note(Counter.NOT_STORED.label(), source + ": " + cause);
    } else {
      job.journal.record(Counter.NOT_STORED, source + ": " + cause);
    }
    job.recording.notStored(cause);
  }
}
