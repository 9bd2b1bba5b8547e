package dev.once.agent.compile;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.Tiers;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.PathWatch;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.key.Binding;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.KeySet;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.core.store.Key;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The code key of a result that was compiled without a run of the preprocessor. It holds only the
 * call, and plans and scans that afresh, so thousands can wait in little memory.
 */
final class DeferredCodeKey {
  /** What the compiler has shown of a unit that has these {@code content} keys. */
  private record Vouched(KeySet content, KeySet code, Optional<KeySet> pruned, Binding binding) {
    Stream<Key> keysFor(Binding ofResult, boolean withCode) {
      return Stream.concat(Stream.of(code).filter(unused -> withCode), pruned.stream())
          .flatMap(keys -> keys.keyFor(ofResult.and(binding)).stream());
    }
  }

  private final Compiles shared;
  private final CacheDirectory directory;
  private final Call call;
  private final Settings settings;
  private final Tiers tiers;
  private final CompletableFuture<Optional<Vouched>> vouched = new CompletableFuture<>();

  private final boolean started;

  /** Make it just before the compile, so that an edit just after that is not too early. */
  DeferredCodeKey(Job job) {
    shared = job.shared;
    directory = job.directory;
    call = job.call;
    settings = job.settings;
    tiers = job.cache.tiers();
    started = shared.idleWork.startIfIdle(this::make);
  }

  /** Runs the compiler's preprocessor, from the agent. */
  private void make() {
    try {
      vouched.complete(ask());
    } catch (ScanAbandoned | ScanFailure | Bypass e) {
      // The files may be gone by now. The next miss of a like unit is preprocessed in any case.
    } finally {
      vouched.complete(Optional.empty());
    }
  }

  private Optional<Vouched> ask() throws ScanFailure {
    AutoPchs pchs = shared.autoPchs(directory);
    Runner runner = pchs.runnerFor(call);
    Plan plan = shared.planner(call, settings, directory).plan(pchs, runner);
    Scan scan = Scan.of(plan, shared.scanner, runner);
    Optional<WordEvidence> words = WordEvidence.of(plan, scan);
    if (words.isEmpty()) {
      return Optional.empty();
    }
    try (PathWatch watch = new PathWatch(plan.unit().files())) {
      Evidence evidence = PreprocessedEvidence.gather(plan, scan, words, shared, runner);
      return evidence
          .codeKeys()
          .filter(
              unused ->
                  HiddenInputDigests.areNone(plan.unit(), evidence.hidden())
                      && plan.unit()
                          .files()
                          .findChange()
                          .or(watch::findChange)
                          .or(watch::findDoubt)
                          .isEmpty())
          .map(
              code ->
                  new Vouched(
                      scan.keys().withoutInputs(),
                      code.withoutInputs(),
                      evidence.prunedKeys().map(KeySet::withoutInputs),
                      evidence.binding()));
    }
  }

  /**
   * Has a stored result go under the keys too, once they are made, if they are of the same unit.
   *
   * @param suitsCodeKey false if only the pruned key may have it
   */
  void alias(Key stored, Binding binding, boolean suitsCodeKey, long worthMillis) {
    CompletableFuture<Void> aliased =
        vouched.thenAccept(
            found ->
                found
                    .filter(unused -> !shared.idleWork.isClosed())
                    .filter(one -> one.content().keyFor(binding).equals(Optional.of(stored)))
                    .stream()
                    .flatMap(one -> one.keysFor(binding, suitsCodeKey))
                    .forEach(key -> tiers.alias(stored, key, UnaryOperator.identity(), false)));
    if (started) {
      try {
        Uninterruptibles.getUninterruptibly(aliased, IdleWork.MAX_LAG);
      } catch (TimeoutException | ExecutionException e) {
        // The result is stored, and the compile need not wait for its second key.
      }
    } else {
      shared.idleWork.add(this::make, worthMillis);
    }
  }
}
