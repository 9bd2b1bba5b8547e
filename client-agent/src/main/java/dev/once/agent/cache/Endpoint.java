package dev.once.agent.cache;

import dev.once.server.grpc.GrpcStore;
import dev.once.server.store.Store;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One server, behind a circuit breaker. After a failure no compile waits for it again: a thread
 * tries it in the background until it answers.
 */
final class Endpoint implements AutoCloseable {
  private static final long FIRST_PAUSE_MILLIS = 250;
  private static final long LONGEST_PAUSE_MILLIS = 10_000;

  private final String url;
  private final Duration patience;
  private final Runnable onRecovery;
  private @Nullable ManagedChannel channel;
  private @Nullable String failure;
  private boolean closed;

  Endpoint(String url, Duration patience, Runnable onRecovery) {
    this.url = url;
    this.patience = patience;
    this.onRecovery = onRecovery;
  }

  /** Empty while the breaker is open. */
  synchronized Optional<Store> store() {
    if (failure != null || closed) {
      return Optional.empty();
    }
    if (channel == null) {
      channel = connect();
    }
    return Optional.of(new GrpcStore(channel, patience));
  }

  synchronized Optional<String> failure() {
    return Optional.ofNullable(failure);
  }

  String describe(IOException e) {
    return url + ": " + e.getMessage();
  }

  synchronized void trip(IOException cause) {
    if (failure == null) {
      Threads.named("reconnect").newThread(this::retryUntilItAnswers).start();
    }
    failure = describe(cause);
  }

  private void retryUntilItAnswers() {
    try {
      long pause = FIRST_PAUSE_MILLIS;
      do {
        Thread.sleep(pause);
        pause = Math.min(pause + pause / 4, LONGEST_PAUSE_MILLIS);
      } while (!retry());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns whether there is no more need to. */
  boolean retry() {
    synchronized (this) {
      if (failure == null || closed) {
        return true;
      }
    }
    // The old channel may be stuck in a handshake, or backing off.
    ManagedChannel fresh = connect();
    try {
      new GrpcStore(fresh, patience).get(List.of());
    } catch (IOException e) {
      fresh.shutdownNow();
      return false;
    }
    synchronized (this) {
      if (channel != null) {
        channel.shutdown();
      }
      channel = fresh;
      failure = null;
    }
    onRecovery.run();
    return true;
  }

  private ManagedChannel connect() {
    return NettyChannelBuilder.forTarget(
            "dns:///" + url.substring("grpc://".length()), InsecureChannelCredentials.create())
        .disableServiceConfigLookUp()
        .build();
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (channel != null) {
      channel.shutdownNow();
    }
  }
}
