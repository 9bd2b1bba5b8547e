package dev.once.agent.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.cache.local.LocalStore;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.os.RawText;
import dev.once.core.remote.RemoteListener;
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

/** The results on their way from the local store to one remote. */
final class Uploads implements AutoCloseable {
  private static final int UPLOAD_THREADS = 4;

  /** An upload waits as its keys alone; the content stays in the local store. */
  private static final int MAX_WAITING = 100_000;

  /** Only results are counted and reported, and hints are not. */
  private record Pending(List<Key> keys, boolean isResult) {}

  final Remote remote;
  final Audience audience;
  final FetchAhead ahead;

  /** What the remote has lately said of automatic PCHs. */
  final Cache<Key, Boolean> retired =
      Caffeine.newBuilder()
          .maximumSize(1024)
          .expireAfterWrite(RetiredPchs.ASKED_EVERY)
          .executor(Runnable::run)
          .build();

  private final LocalStore local;
  private final Journal journal;
  private final ExecutorService uploaders = Threads.pool("upload", UPLOAD_THREADS);
  private final Deque<Pending> waiting = new ArrayDeque<>();
  private int uploading;
  private int uploadingResults;

  /** Uploads that a server turned down since the last flush, and why it did the last. */
  private int refused;

  private String refusal = "";

  Uploads(RemoteSettings settings, LocalStore local, Journal journal) {
    this.local = local;
    this.journal = journal;
    remote =
        Remotes.open(
            settings,
            new RemoteListener() {
              @Override
              public void failed(String url, IOException cause) {
                journal.record(
                    StoreException.isRefusal(cause)
                        ? Counter.REMOTE_REFUSALS
                        : Counter.REMOTE_ERRORS,
                    RawText.fromUnicode(url + ": " + cause.getMessage()));
              }

              @Override
              public void recovered() {
                resume();
              }
            });
    audience = new Audience(settings.lastingSecrets());
    ahead = new FetchAhead(remote, audience);
  }

  /** Copies what the local store has under these keys, in the background. */
  void upload(List<Key> keys) {
    queue(new Pending(keys, true));
  }

  /** For what is not counted, and may be lost. */
  void uploadHint(Key key) {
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

  private synchronized void resume() {
    while (uploading < UPLOAD_THREADS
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
    try {
      if (remote.write(pending.keys(), server -> copy(pending.keys(), server))
          && pending.isResult()) {
        journal.counters().increment(Counter.UPLOADS);
      }
    } catch (IOException e) {
      if (pending.isResult()) {
        giveUpOrPostpone(pending, e);
      }
    } finally {
      synchronized (this) {
        uploading--;
        uploadingResults -= pending.isResult() ? 1 : 0;
        resume();
        notifyAll();
      }
    }
  }

  private synchronized void giveUpOrPostpone(Pending pending, IOException cause) {
    if (StoreException.isFinal(cause)) {
      refused++;
      refusal = String.valueOf(cause.getMessage());
    } else {
      waiting.add(pending);
    }
  }

  private boolean copy(List<Key> keys, Store server) throws IOException {
    Optional<Download> found = local.use(store -> store.get(keys));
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
    if (remote.outage().isEmpty()) {
      ahead.save();
    }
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
    ahead.close();
    remote.close();
  }
}
