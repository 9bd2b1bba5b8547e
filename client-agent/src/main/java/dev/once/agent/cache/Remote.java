package dev.once.agent.cache;

import dev.once.agent.os.RawText;
import dev.once.agent.report.Counter;
import dev.once.agent.report.Journal;
import dev.once.server.store.Download;
import dev.once.server.store.InvalidContentException;
import dev.once.server.store.Key;
import dev.once.server.store.Store;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;

/** The servers of one {@code remote} setting, and the uploads on their way to them. */
final class Remote implements AutoCloseable {
  private static final int UPLOAD_THREADS = 4;

  /** An upload waits as its keys alone; the content stays in the local store. */
  private static final int MAX_WAITING = 100_000;

  private final List<Endpoint> endpoints = new ArrayList<>();
  private final LocalStore local;
  private final Journal journal;
  private final ExecutorService uploaders =
      Executors.newFixedThreadPool(UPLOAD_THREADS, Threads.named("upload"));
  private final Deque<List<Key>> waiting = new ArrayDeque<>();
  private int uploading;

  Remote(List<String> urls, Duration patience, LocalStore local, Journal journal) {
    this.local = local;
    this.journal = journal;
    urls.forEach(url -> endpoints.add(new Endpoint(url, patience, this::resume)));
  }

  /** Acts on the first server that answers. Empty if none does, or if the content was bad. */
  <T> Optional<T> use(StoreAction<T> action) {
    for (Endpoint endpoint : endpoints) {
      Optional<Store> store = endpoint.store();
      if (store.isEmpty()) {
        continue;
      }
      try {
        return Optional.of(action.apply(store.get()));
      } catch (IOException e) {
        journal.record(Counter.REMOTE_ERRORS, RawText.fromUnicode(endpoint.describe(e)));
        if (e instanceof InvalidContentException) {
          break;
        }
        endpoint.trip(e);
      }
    }
    return Optional.empty();
  }

  private boolean isReachable() {
    return endpoints.stream().anyMatch(endpoint -> endpoint.failure().isEmpty());
  }

  /** Copies what the local store has under these keys, in the background. */
  synchronized void upload(List<Key> keys) {
    if (waiting.size() < MAX_WAITING) {
      waiting.add(keys);
    }
    resume();
  }

  private synchronized void resume() {
    while (uploading < UPLOAD_THREADS
        && !waiting.isEmpty()
        && isReachable()
        && !uploaders.isShutdown()) {
      List<Key> keys = waiting.remove();
      uploading++;
      uploaders.execute(() -> send(keys));
    }
  }

  private void send(List<Key> keys) {
    boolean again = false;
    try {
      again = use(server -> copy(keys, server)).isEmpty() && !isReachable();
    } finally {
      synchronized (this) {
        if (again) {
          waiting.add(keys);
        }
        uploading--;
        resume();
        notifyAll();
      }
    }
  }

  private boolean copy(List<Key> keys, Store server) throws IOException {
    Optional<Download> found = local.use(store -> store.get(keys));
    if (found.isPresent()) {
      try (Download download = found.get()) {
        server.copy(download, keys);
      }
      journal.counters().increment(Counter.UPLOADS);
    }
    return found.isPresent();
  }

  synchronized boolean isUploading() {
    return uploading > 0;
  }

  /** Waits for uploads, giving a server that was down one more try. Describes what is left. */
  Optional<String> flush() throws InterruptedException {
    if (awaitUploads() > 0) {
      endpoints.forEach(Endpoint::retry);
    }
    int left = awaitUploads();
    String causes =
        endpoints.stream()
            .flatMap(endpoint -> endpoint.failure().stream())
            .collect(Collectors.joining("; "));
    return left == 0
        ? Optional.empty()
        : Optional.of(
            (left == 1 ? "1 result is" : left + " results are") + " not uploaded: " + causes);
  }

  private synchronized int awaitUploads() throws InterruptedException {
    resume();
    while (uploading > 0 && isReachable()) {
      wait();
    }
    return waiting.size() + uploading;
  }

  @Override
  public synchronized void close() {
    uploaders.shutdown();
    endpoints.forEach(Endpoint::close);
  }
}
