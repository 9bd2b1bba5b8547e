package dev.once.server.client;

import dev.once.server.store.Download;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The servers that a client was told of, used as one cache. */
public final class Servers implements AutoCloseable {
  /** Something to do with a server. A failure anywhere in it counts against that server. */
  public interface Action<T> {
    T apply(Store server) throws IOException;
  }

  /** Hears how the servers fare. */
  public interface Listener {
    void failed(String url, IOException cause);

    /** One that had failed answers again. */
    default void recovered() {}
  }

  private final List<Endpoint> endpoints = new ArrayList<>();
  private final Listener listener;

  public Servers(List<String> urls, Credentials credentials, Duration patience, Listener listener) {
    this.listener = listener;
    urls.forEach(
        url -> endpoints.add(new Endpoint(url, credentials, patience, listener::recovered)));
  }

  /** Hands the reader the entry under one of the keys. Any failure is a miss. */
  public <T> Optional<T> read(List<Key> keys, Download.Reader<T> reader) {
    try {
      return use(server -> server.read(keys, reader));
    } catch (IOException heard) {
      return Optional.empty();
    }
  }

  /** Acts on a server that can store under these keys, or throws the last one's failure. */
  public <T> T write(List<Key> keys, Action<T> action) throws IOException {
    return use(action);
  }

  private <T> T use(Action<T> action) throws IOException {
    IOException failure = new IOException("no server can be reached");
    for (Endpoint endpoint : endpoints) {
      if (endpoint.failure().isPresent()) {
        continue;
      }
      try {
        return action.apply(endpoint.store());
      } catch (IOException e) {
        failure = e;
        listener.failed(endpoint.url(), e);
        endpoint.failed(e);
        if (endpoint.failure().isEmpty()) {
          break;
        }
      }
    }
    throw failure;
  }

  public boolean isReachable() {
    return endpoints.stream().anyMatch(endpoint -> endpoint.failure().isEmpty());
  }

  /** Tries those that are down, now. */
  public void retry() {
    endpoints.forEach(Endpoint::retry);
  }

  public List<String> failures() {
    return endpoints.stream().flatMap(endpoint -> endpoint.failure().stream()).toList();
  }

  @Override
  public void close() {
    endpoints.forEach(Endpoint::close);
  }
}
