package dev.once.agent.cache;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.PendingUpload.Kind;
import dev.once.agent.cache.backlog.Backlog;
import dev.once.agent.cache.backlog.Note;
import dev.once.agent.cache.backlog.Target;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.cache.remote.Remote;
import dev.once.agent.os.RawText;
import dev.once.core.client.Background;
import dev.once.core.store.Host;
import dev.once.core.store.Key;
import dev.once.core.store.StoreException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/**
 * The results on their way from the local store to one remote. Each has a note in the {@link
 * Backlog} until it has arrived. The work is done in steps, by the shared threads or by whoever
 * flushes, so a flush needs no other thread.
 */
final class Uploads implements AutoCloseable {
  /** An upload waits as its keys alone. Further results wait only as their notes. */
  static final int MAX_WAITING = (int) Math.min(100_000, Host.HEAP >> 16);

  private final Remote remote;
  private final Speed speed;
  private final LocalTier local;
  private final Backlog.Folder folder;
  private final Executor workers;
  private final int maxWaiting;
  private final WriteAccess access;
  private final Deque<PendingUpload> waiting = new ArrayDeque<>();

  /** Steps that are under way, and tasks that the workers have yet to start. */
  private int busy;

  private int offered;

  /** Those that wait here or are under way, and those that wait only on disk. */
  private int results;

  private int unqueued;
  private boolean searchDue;

  /** Whether some of its own notes are in neither count, since sending them has failed. */
  private boolean hasPutOff;

  private boolean retryDue;
  private boolean retrying;

  /** Whether the last flush has given the remote its try, with nothing new to send since. */
  private boolean tried;

  /** Whether a caller that may upload has come. Only then are others' notes taken over. */
  private volatile boolean writable;

  /** Those that have failed for good since the last flush. */
  private Unsent refused = Unsent.NONE;

  private volatile boolean joined;
  private volatile boolean closed;

  Uploads(
      Remote remote,
      LocalTier local,
      Backlog backlog,
      Target target,
      Executor workers,
      int maxWaiting,
      Speed speed) {
    this.speed = speed;
    this.remote = remote;
    this.local = local;
    this.workers = workers;
    this.maxWaiting = maxWaiting;
    access = new WriteAccess(remote, target.isAnonymous());
    folder = backlog.open(target, () -> !access.isExpired() && remote.outage().isEmpty());
  }

  /** Copies what the local store has under these keys, in the background. */
  void upload(List<Key> keys) {
    joinScope();
    queue(new PendingUpload(Kind.RESULT, keys, folder.add(keys)));
  }

  /** For a result that the local store does not take. */
  void uploadWhole(List<Key> keys, Tiers.Writer writer) throws IOException {
    // Its directory may have been closed with it.
    if (closed) {
      return;
    }
    joinScope();
    Note note = folder.addWhole(keys, store -> writer.write(store, keys));
    queue(new PendingUpload(Kind.RESULT, keys, Optional.of(note)));
  }

  /** For what is not counted, and may be lost. */
  void uploadQuietly(Key key) {
    queue(new PendingUpload(Kind.SIDE_RECORD, List.of(key), Optional.empty()));
  }

  /** The same, for what only the remote keeps. */
  void uploadQuietly(Key key, ByteString content) {
    queue(
        new PendingUpload(Kind.SIDE_RECORD, List.of(key), Optional.empty(), Optional.of(content)));
  }

  private void joinScope() {
    if (!joined) {
      remote
          .scope()
          .ifPresent(
              scope -> {
                folder.join(scope);
                joined = true;
              });
    }
  }

  private synchronized void queue(PendingUpload pending) {
    boolean isResult = pending.kind() != Kind.SIDE_RECORD;
    if (closed || (!isResult && remote.outage().isPresent())) {
      return;
    }
    tried = false;
    // A few lists have their content, and a flush must not pass them over.
    if (waiting.size() < maxWaiting || pending.content().isPresent()) {
      waiting.add(pending);
      results += isResult ? 1 : 0;
    } else if (pending.note().isPresent()) {
      unqueued++;
      searchDue = true;
    } else if (isResult) {
      refuse(pending, "too many wait, and the disk takes no note of them");
    }
    resume();
  }

  /** For a caller that may upload: also sends what other jobs and agents have left. */
  void takeOver() {
    boolean any = folder.hasNeighbours();
    synchronized (this) {
      writable = true;
      searchDue |= any;
      resume();
    }
  }

  /** Call it when an outage has ended. Others may have gone meanwhile, and left their notes. */
  synchronized void recovered() {
    searchDue |= writable;
    resume();
  }

  /** Offers the workers what there is to do. */
  synchronized void resume() {
    int steps = Math.min(Workers.UPLOADS - busy, waiting.size());
    int wanted = hasStep() ? Math.max(1, steps) : 0;
    for (int lacking = wanted - offered; lacking > 0; lacking--) {
      offered++;
      if (!Background.offer(workers, this::work)) {
        offered--;
        break;
      }
    }
    notifyAll();
  }

  private void work() {
    Optional<Runnable> step;
    synchronized (this) {
      offered--;
      step = take();
    }
    step.ifPresent(this::run);
  }

  private boolean hasWork() {
    return !waiting.isEmpty() || searchDue;
  }

  private boolean hasStep() {
    if (closed || !hasWork()) {
      return false;
    }
    // A search waits for the uploads under way, or it would find their notes.
    return remote.outage().isPresent()
        ? retryDue && !retrying
        : busy < (waiting.isEmpty() ? 1 : Workers.UPLOADS);
  }

  private Optional<Runnable> take() {
    if (!hasStep()) {
      return Optional.empty();
    }
    busy++;
    if (remote.outage().isPresent()) {
      retryDue = false;
      retrying = true;
      return Optional.of(this::retry);
    }
    PendingUpload next = waiting.poll();
    if (next != null) {
      return Optional.of(() -> send(next));
    }
    boolean own = unqueued > 0;
    searchDue = false;
    return Optional.of(() -> search(own));
  }

  private void run(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException | OutOfMemoryError e) {
      // As when a library can start no thread. The notes stay, and the next flush finds them.
      local.journal().record(Counter.REMOTE_ERRORS, RawText.fromUnicode("an upload failed: " + e));
    } finally {
      synchronized (this) {
        busy--;
        resume();
      }
    }
  }

  private void retry() {
    try {
      remote.retry();
    } finally {
      synchronized (this) {
        retrying = false;
      }
    }
  }

  /** Fills the queue from the disk. */
  private void search(boolean own) {
    List<Note> found = own ? folder.findOwn(maxWaiting) : List.of();
    Kind kind = found.isEmpty() ? Kind.LEFT : Kind.RESULT;
    boolean again = false;
    if (found.isEmpty() && writable && !access.isReadOnly() && folder.hasNeighbours()) {
      try {
        remote.askForScope();
        joinScope();
        found = folder.findLeft(maxWaiting);
      } catch (IOException e) {
        again = !StoreException.isFinal(e);
      }
    }
    synchronized (this) {
      if (own) {
        unqueued = found.size() < maxWaiting ? 0 : Math.max(1, unqueued - found.size());
      }
      searchDue |= again || kind == Kind.RESULT || found.size() == maxWaiting;
      Set<Optional<Note>> queued =
          waiting.stream().map(PendingUpload::note).collect(Collectors.toSet());
      for (Note note : found) {
        if (!queued.contains(Optional.of(note))) {
          waiting.add(new PendingUpload(kind, note.keys(), Optional.of(note)));
          results++;
        }
      }
    }
  }

  private void send(PendingUpload pending) {
    Runnable end = () -> putOff(pending, "the local store cannot be read");
    try {
      boolean atHand = pending.isAtHand(local);
      if (pending.note().filter(Note::isSettled).isPresent()) {
        end = () -> {};
      } else if (atHand) {
        end = () -> putOff(pending, "the agent is short of threads or memory");
        end = transfer(pending);
      } else {
        pending.note().ifPresent(Note::settle);
        end = () -> refuse(pending, "the local store is too small, and has evicted them");
      }
    } catch (IOException e) {
      local.journal().recordLocalError(e);
    } finally {
      // In one step, so that a result is never counted as both under way and waiting.
      synchronized (this) {
        results -= pending.kind() == Kind.SIDE_RECORD ? 0 : 1;
        end.run();
      }
    }
  }

  /** Returns what is then to be done to the queue. */
  private Runnable transfer(PendingUpload pending) {
    try {
      if (remote.write(pending.keys(), server -> pending.copyTo(server, local, speed))
          && pending.kind() != Kind.SIDE_RECORD) {
        local.journal().counters().increment(Counter.UPLOADS);
      }
      pending.note().ifPresent(Note::settle);
      return this::noteAccepted;
    } catch (IOException e) {
      String cause = String.valueOf(e.getMessage());
      if (pending.kind() == Kind.SIDE_RECORD) {
        return () -> {};
      } else if (!StoreException.isFinal(e)) {
        return () -> {
          waiting.add(pending);
          results++;
        };
      } else if (WriteAccess.concernsResult(e)
          || (pending.kind() == Kind.RESULT && !access.noteRefused(pending.keys(), e))) {
        pending.note().ifPresent(Note::settle);
        return () -> refuse(pending, cause);
      }
      return () -> putOff(pending, cause);
    } finally {
      joinScope();
    }
  }

  private void noteAccepted() {
    if (access.noteAccepted()) {
      unqueued++;
      searchDue = true;
    }
  }

  /** Leaves the note on disk, and with it those of others, which would fare no better. */
  private void putOff(PendingUpload pending, String cause) {
    refuse(pending, cause);
    int before = waiting.size();
    if (pending.kind() == Kind.LEFT) {
      waiting.removeIf(other -> other.kind() == Kind.LEFT);
    }
    results -= before - waiting.size();
    hasPutOff |= pending.kind() == Kind.RESULT || unqueued > 0;
    refused = refused.plus(unqueued, cause);
    unqueued = 0;
    searchDue = false;
  }

  private void refuse(PendingUpload pending, String cause) {
    if (pending.kind() == Kind.RESULT) {
      refused = refused.plus(1, cause);
    }
  }

  synchronized int countUploads() {
    return results + unqueued;
  }

  synchronized boolean isUploading() {
    return busy > 0 || (offered > 0 && hasStep());
  }

  /** Gives a remote that is down one more try, unless a flush has just done so. */
  synchronized void hurry(boolean evenIfTried) {
    retryDue |= evenIfTried || !tried;
    if (hasPutOff && !access.isExpired()) {
      hasPutOff = false;
      unqueued++;
      searchDue = true;
    }
    resume();
  }

  /** Waits for the uploads that can be made, and lends a hand. */
  void await() throws InterruptedException {
    while (true) {
      Optional<Runnable> step;
      synchronized (this) {
        while (!hasStep() && isAwaited()) {
          wait();
        }
        step = take();
        if (step.isEmpty() && !hasStep()) {
          tried = true;
          retryDue = false;
          return;
        }
      }
      step.ifPresent(this::run);
    }
  }

  /** It lends no hand, since a step cannot be broken off. The time is {@link System#nanoTime}'s. */
  synchronized void awaitUntil(long deadline) throws InterruptedException {
    while ((isAwaited() || (offered > 0 && hasStep())) && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }

  private boolean isAwaited() {
    return !closed && (retrying || (busy > 0 && (retryDue || remote.outage().isEmpty())));
  }

  /** Describes what is not uploaded. A refusal is told once. */
  List<String> report() {
    List<String> problems = new ArrayList<>();
    int left = countUploads();
    Optional<String> outage = remote.outage();
    if (left == 0 && outage.isPresent() && writable) {
      left = folder.findLeft(maxWaiting).size();
    }
    if (outage.isPresent()) {
      new Unsent(left, outage.get()).describe().ifPresent(problems::add);
    }
    synchronized (this) {
      refused.describe().ifPresent(problems::add);
      refused = Unsent.NONE;
    }
    return problems;
  }

  @Override
  public synchronized void close() {
    closed = true;
    joinScope();
    folder.close();
    notifyAll();
  }
}
