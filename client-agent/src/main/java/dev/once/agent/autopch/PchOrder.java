package dev.once.agent.autopch;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.agent.call.files.Observation;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;

/**
 * A miss that has a PCH made while it is compiled without one. Its result is what the PCH is tried
 * against.
 *
 * @param worthy the preambles to try, the best first
 * @param choices all of the unit's
 * @param plain completed when that compile ends, with nothing if its result cannot be relied on
 */
record PchOrder(
    PchRequest miss,
    List<Observation> observations,
    List<Preamble> worthy,
    List<Preamble> choices,
    CompletableFuture<Optional<SideCompile>> plain) {
  /** It began before the PCH did and is little longer than the trial, so it is over or lost. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  Optional<SideCompile> awaitPlain() {
    try {
      return requireNonNull(Uninterruptibles.getUninterruptibly(plain, PATIENCE));
    } catch (ExecutionException | TimeoutException e) {
      return Optional.empty();
    }
  }

  boolean isUnchanged() {
    return observations.stream().allMatch(Observation::holds);
  }
}
