package dev.once.server.budget;

import dev.once.core.store.StoreException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * One call or request. Its steps run one after another on its lane's threads, and between them it
 * holds no thread: neither while it waits for its client, nor while it waits for memory.
 */
public final class Job {
  /** It may wait for the disk or for another node, but never for the client. */
  public interface Step {
    void run() throws IOException;
  }

  /** The front's end of a job. Whatever it does must lead to {@link #end}. */
  public interface Client {
    /** A step has failed. It is called as a step is. */
    void fail(IOException cause);

    /** Breaks the call off, from any thread, without waiting for the client. */
    void cutOff();
  }

  public final Reservation memory;
  final Reservation disk;
  final Lane lane;

  /**
   * A token's id; without one, an address. A node relays the calls of many clients, so each of its
   * calls stands for itself.
   */
  final Object caller;

  final ClientConnection connection;
  private final JobScheduler scheduler;
  private final Client client;

  private final Deque<Step> steps = new ArrayDeque<>();
  private @Nullable Runnable cleanup;
  private volatile boolean ended;

  /** While it is set, it is the server's turn: a step runs, or waits for a thread or for memory. */
  private volatile boolean active;

  private volatile long idleSince;
  private volatile long idleBefore;
  private long unnotedBytes;
  private boolean wasCutOff;

  Job(
      JobScheduler scheduler,
      Lane lane,
      String caller,
      ClientConnection connection,
      Client client) {
    this.scheduler = scheduler;
    this.lane = lane;
    this.caller = lane.isForNodes() ? new Object() : caller;
    this.connection = connection;
    this.client = client;
    idleSince = scheduler.clock.nanos();
    memory = new Reservation(scheduler.memoryOf(lane), this);
    disk = new Reservation(scheduler.spoolSpace, this);
  }

  Object connectionShareOwner() {
    return lane.isForNodes() ? this : connection;
  }

  long nanosNow() {
    return scheduler.clock.nanos();
  }

  public void run(Step step) {
    if (add(step)) {
      resume();
    }
  }

  /** Like {@link #run}, but the job does not even queue for a thread until it has the memory. */
  public void runHolding(Reservation.Use use, long bytes, Step step) {
    Step held =
        () -> {
          memory.hold(use, bytes);
          step.run();
        };
    if (add(held) && (memory.tryHold(use, bytes) || !await(new OverBudget(memory, use, bytes)))) {
      resume();
    }
  }

  /** Returns whether the caller has to see to it that the steps are run. */
  private synchronized boolean add(Step step) {
    if (ended) {
      return false;
    }
    steps.add(step);
    return activate();
  }

  synchronized boolean activate() {
    if (active) {
      return false;
    }
    idleBefore += nanosNow() - idleSince;
    active = true;
    return true;
  }

  void resume() {
    scheduler.threadsOf(lane).execute(caller, this::runSteps);
  }

  private void runSteps() {
    for (Step step; (step = next()) != null; ) {
      try {
        step.run();
      } catch (OverBudget overBudget) {
        putBack(step);
        if (await(overBudget)) {
          return;
        }
      } catch (IOException e) {
        failWith(e);
      } catch (RuntimeException | OutOfMemoryError e) {
        scheduler.reportBug(e);
        failWith(new IOException("the server failed; its log has the cause", e));
      }
    }
  }

  private @Nullable Step next() {
    Runnable last;
    synchronized (this) {
      if (!ended) {
        idleSince = nanosNow();
        active = !steps.isEmpty();
        return steps.poll();
      }
      last = cleanup;
    }
    try {
      if (last != null) {
        last.run();
      }
    } finally {
      finish();
    }
    return null;
  }

  private synchronized void putBack(Step step) {
    steps.addFirst(step);
  }

  /** Returns whether the budget will resume the job. */
  private boolean await(OverBudget overBudget) {
    if (overBudget.reservation.equals(disk)) {
      // Those who hold the disk may be waiting for memory.
      memory.passOverdraftOn();
    }
    try {
      overBudget.reservation.await(overBudget);
      return !(ended && overBudget.reservation.stopWaiting());
    } catch (StoreException e) {
      failWith(e);
      return false;
    }
  }

  private synchronized void failWith(IOException cause) {
    steps.clear();
    steps.add(
        () -> {
          try {
            client.fail(cause);
          } catch (RuntimeException | OutOfMemoryError e) {
            client.cutOff();
          }
        });
  }

  /**
   * Drops the steps that have not begun, and gives everything back. Only the first call counts.
   *
   * @param cleanup runs as the last step
   */
  public void end(@Nullable Runnable cleanup) {
    boolean wasIdle;
    synchronized (this) {
      if (ended) {
        return;
      }
      ended = true;
      this.cleanup = cleanup;
      steps.clear();
      wasIdle = activate();
    }
    if (wasIdle && cleanup == null) {
      finish();
    } else if (wasIdle || memory.stopWaiting() || disk.stopWaiting()) {
      resume();
    }
  }

  private void finish() {
    memory.close();
    disk.close();
    scheduler.remove(this);
  }

  /** Notes bytes that the client has sent or taken. */
  public synchronized void moved(long bytes) {
    long now = nanosNow();
    unnotedBytes += bytes;
    idleBefore =
        unnotedBytes >= ClientConnection.PROGRESS ? 0 : idleBefore + (active ? 0 : now - idleSince);
    unnotedBytes %= ClientConnection.PROGRESS;
    idleSince = now;
  }

  /** For how long the server has heard nothing of a client whose turn it is. */
  long nanosIdle() {
    return active ? 0 : nanosNow() - idleSince;
  }

  /** A trickle is no progress. On a slow link that is in full use, a call may just be queued. */
  long nanosWithoutProgress() {
    long own = active ? 0 : idleBefore + nanosIdle();
    return lane.isForNodes() ? own : Math.min(own, nanosSinceConnectionMoved());
  }

  long nanosSinceConnectionMoved() {
    return nanosNow() - connection.movedAt;
  }

  /** Returns whether this is the first time. Only the sweeps call it. */
  boolean cutOff() {
    boolean first = !wasCutOff;
    wasCutOff = true;
    client.cutOff();
    return first;
  }
}
