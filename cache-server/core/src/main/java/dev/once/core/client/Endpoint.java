package dev.once.core.client;

import dev.once.core.store.StoreException;
import dev.once.core.store.Threads;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One server, behind a circuit breaker. After a failure nothing waits for it again: a thread tries
 * it in the background until it answers.
 */
public final class Endpoint implements AutoCloseable {
  private static final long FIRST_PAUSE_MILLIS = 250;
  private static final long LONGEST_PAUSE_MILLIS = 10_000;

  private final String url;
  private final Credentials credentials;
  private final Duration timeout;
  private final Runnable onRecovery;
  private @Nullable ManagedChannel channel;
  private volatile @Nullable String failure;
  private boolean closed;

  public Endpoint(String url, Credentials credentials, Duration timeout, Runnable onRecovery) {
    this.url = url;
    this.credentials = credentials;
    this.timeout = timeout;
    this.onRecovery = onRecovery;
  }

  public String url() {
    return url;
  }

  public synchronized ManagedChannel channel() throws IOException {
    if (closed) {
      throw new IOException("the connection is closed");
    }
    if (channel == null) {
      channel = credentials.connect(url);
    }
    return channel;
  }

  public GrpcStore store() throws IOException {
    return new GrpcStore(channel(), timeout);
  }

  public boolean isUsable() {
    return failure == null;
  }

  /** Opens the breaker until the server has been seen to answer. */
  synchronized Endpoint untried() {
    failure = url + ": no answer yet";
    Threads.named("reconnect")
        .newThread(
            () -> {
              if (!retry()) {
                retryUntilItAnswers();
              }
            })
        .start();
    return this;
  }

  /** Present while the breaker is open. */
  public Optional<String> failure() {
    return Optional.ofNullable(failure);
  }

  /** Opens the breaker, unless the failure was an answer from a server in good order. */
  public synchronized void failed(IOException cause) {
    if (StoreException.isFinal(cause)) {
      return;
    }
    if (failure == null) {
      Threads.named("reconnect").newThread(this::retryUntilItAnswers).start();
    }
    failure = url + ": " + cause.getMessage();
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
  public boolean retry() {
    synchronized (this) {
      if (failure == null || closed) {
        return true;
      }
    }
    // The old channel may be stuck in a handshake, or backing off.
    Optional<ManagedChannel> fresh = connectAndProbe();
    if (fresh.isEmpty()) {
      return false;
    }
    synchronized (this) {
      // Another retry has won, and calls may already be on its channel.
      if (failure == null || closed) {
        fresh.get().shutdownNow();
        return true;
      }
      if (channel != null) {
        channel.shutdown();
      }
      channel = fresh.get();
      failure = null;
    }
    onRecovery.run();
    return true;
  }

  private Optional<ManagedChannel> connectAndProbe() {
    ManagedChannel fresh = null;
    try {
      fresh = credentials.connect(url);
      new GrpcStore(fresh, timeout).get(List.of());
    } catch (IOException e) {
      if (fresh != null && !StoreException.isFinal(e)) {
        fresh.shutdownNow();
        return Optional.empty();
      }
    }
    return Optional.ofNullable(fresh);
  }

  /** Like {@link #close}, but lets the calls under way end. */
  public synchronized void retire() {
    closed = true;
    if (channel != null) {
      channel.shutdown();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    if (channel != null) {
      channel.shutdownNow();
    }
  }
}
