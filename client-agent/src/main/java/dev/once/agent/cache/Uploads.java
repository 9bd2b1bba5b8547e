package dev.once.agent.cache;

import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.remote.Remote;
import dev.once.core.store.Area;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Threads;
import dev.once.core.text.Printable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** The results on their way from the local store to one remote. */
final class Uploads implements AutoCloseable {

  /** An upload waits as its keys alone; the content stays in the local store. */
  private static final int MAX_WAITING = 100_000;

  /** Only results are counted and reported, and side records are not. */
  private record Pending(List<Key> keys, boolean isResult) {}

  private final Remote remote;
  private final LocalTier local;
  private final int threads;
  private final ExecutorService uploaders;
  private final Deque<Pending> waiting = new ArrayDeque<>();
  private int uploading;
  private int uploadingResults;

  /** Uploads that a server turned down since the last flush, and why it did the last. */
  private int refused;

  private String refusal = "";

  Uploads(Remote remote, LocalTier local, int threads) {
    this.remote = remote;
    this.local = local;
    this.threads = threads;
    uploaders = Threads.pool("upload", threads);
  }

  /** Copies what the local store has under these keys, in the background. */
  void upload(List<Key> keys) {
    queue(new Pending(keys, true));
  }

  /** For what is not counted, and may be lost. */
  void uploadQuietly(Key key) {
    if (remote.outage().isEmpty()) {
      queue(new Pending(List.of(key), false));
    }
  }

  private synchronized void queue(Pending pending) {
    if (waiting.size() < MAX_WAITING) {
      waiting.add(pending);
    }
    resume();
  }

  /** Call it when an outage has ended. */
  synchronized void resume() {
    while (uploading < threads
        && !waiting.isEmpty()
        && remote.outage().isEmpty()
        && !uploaders.isShutdown()) {
      Pending pending = waiting.remove();
      uploading++;
      uploadingResults += pending.isResult() ? 1 : 0;
      uploaders.execute(() -> send(pending));
    }
  }

  private void send(Pending pending) {
    IOException failure = null;
    try {
      if (remote.write(pending.keys(), server -> copy(pending.keys(), server))
          && pending.isResult()) {
        local.journal().counters().increment(Counter.UPLOADS);
      }
    } catch (IOException e) {
      failure = e;
    } finally {
      end(pending, failure);
    }
  }

  /** In one step, so that a result is never counted as both under way and waiting. */
  private synchronized void end(Pending pending, @Nullable IOException failure) {
    uploading--;
    if (pending.isResult()) {
      uploadingResults--;
      if (failure != null && StoreException.isFinal(failure)) {
        refused++;
        refusal = String.valueOf(failure.getMessage());
      } else if (failure != null) {
        waiting.add(pending);
      }
    }
    resume();
    notifyAll();
  }

  private boolean copy(List<Key> keys, Store server) throws IOException {
    Optional<Download> found = local.store().use(store -> store.get(keys));
    if (found.isPresent()) {
      try (Download download = found.get()) {
        server.copy(download, Key.allIn(Area.DEFAULT, keys));
      }
    }
    return found.isPresent();
  }

  synchronized int countUploads() {
    return (int) waiting.stream().filter(Pending::isResult).count() + uploadingResults;
  }

  synchronized boolean isUploading() {
    return uploading > 0;
  }

  /** Waits for uploads, giving a server that was down one more try. Describes what is left. */
  List<String> flush() throws InterruptedException {
    if (awaitUploads() > 0) {
      remote.retry();
    }
    int left = awaitUploads();

    List<String> problems = new ArrayList<>();
    if (left > 0) {
      problems.add(notUploaded(left, remote.outage().orElse("")));
    }
    synchronized (this) {
      if (refused > 0) {
        problems.add(notUploaded(refused, refusal));
      }
      refused = 0;
    }
    return problems;
  }

  private static String notUploaded(int count, String cause) {
    return (count == 1 ? "1 result is" : count + " results are")
        + " not uploaded: "
        + Printable.of(cause);
  }

  private synchronized int awaitUploads() throws InterruptedException {
    resume();
    while (uploading > 0 && remote.outage().isEmpty()) {
      wait();
    }
    return countUploads();
  }

  @Override
  public synchronized void close() {
    uploaders.shutdown();
  }
}
