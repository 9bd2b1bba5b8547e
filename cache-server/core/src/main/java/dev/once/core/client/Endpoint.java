package dev.once.core.client;

import dev.once.core.remote.Breaker;
import dev.once.core.store.StoreException;
import io.grpc.ManagedChannel;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The connection to one server, behind a circuit breaker. */
public final class Endpoint implements AutoCloseable {
  private final String url;
  private final Credentials credentials;
  private final Duration timeout;
  private final Breaker breaker;
  private volatile @Nullable ManagedChannel channel;
  private boolean closed;

  public Endpoint(String url, Credentials credentials, Duration timeout, Runnable onRecovery) {
    this.url = url;
    this.credentials = credentials;
    this.timeout = timeout;
    breaker = Breaker.forServer(Background.PROBES, this::reconnect, onRecovery);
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
    return breaker.failure().isEmpty();
  }

  /** Opens the breaker until the server has been seen to answer. */
  Endpoint untried() {
    breaker.openUntilProbed();
    return this;
  }

  /** Present while the breaker is open. */
  public Optional<String> failure() {
    return breaker.failure().map(cause -> url + ": " + cause);
  }

  /** Opens the breaker, unless the failure was an answer from a server in good order. */
  public void failed(IOException cause) {
    if (!StoreException.isFinal(cause)) {
      breaker.open(cause);
    }
  }

  /** Probes now, if the breaker is open. Returns whether the server may be used. */
  public boolean retry() {
    return breaker.retry();
  }

  /** The breaker's probe. The old channel may be stuck in a handshake, or backing off. */
  private boolean reconnect() {
    ManagedChannel old = channel;
    ManagedChannel fresh;
    try {
      fresh = credentials.connect(url);
    } catch (IOException e) {
      return false;
    }
    boolean answers = new GrpcStore(fresh, timeout).answers();
    synchronized (this) {
      // Another probe may have won, and calls may already be on its channel.
      if (!answers || closed || !Objects.equals(channel, old)) {
        fresh.shutdownNow();
        return answers;
      }
      channel = fresh;
    }
    if (old != null) {
      old.shutdown();
    }
    return true;
  }

  /** Like {@link #close}, but lets the calls under way end. */
  public synchronized void retire() {
    closed = true;
    breaker.close();
    if (channel != null) {
      channel.shutdown();
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    breaker.close();
    if (channel != null) {
      channel.shutdownNow();
    }
  }
}
