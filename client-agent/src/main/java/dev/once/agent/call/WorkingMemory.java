package dev.once.agent.call;

import dev.once.core.store.Host;
import dev.once.core.text.ByteSize;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The heap that tasks under way may take between them. Code that is about to allocate in proportion
 * to its input says so here, for its thread's task. A task that needs more than there is gets a
 * {@link Bypass}, and one that needs what others hold waits for them.
 */
public final class WorkingMemory {
  /** The other fifth, beside {@link CacheMemory}, is for the store, the remotes and the garbage. */
  public static final long BUDGET = Host.HEAP / 5 * 2;

  private static final WorkingMemory OF_AGENT = new WorkingMemory(BUDGET, Duration.ofSeconds(90));
  private static final ThreadLocal<@Nullable Task> CURRENT = new ThreadLocal<>();

  /** Taken at a time, so that most claims take no lock. */
  private static final long STEP = 1 << 17;

  /** Less may be claimed under a lock that the holders of memory need, and so never waits. */
  private static final long WORTH_WAITING = 1 << 20;

  private static final long POLL_MILLIS = 100;

  private final long budget;
  private final Duration maxWait;
  private long taken;
  private long takenByWaiting;

  WorkingMemory(long budget, Duration maxWait) {
    this.budget = budget;
    this.maxWait = maxWait;
  }

  /** What this thread claims is given back when the work ends. */
  public static void run(Runnable work) {
    OF_AGENT.runTask(work);
  }

  void runTask(Runnable work) {
    Task outer = CURRENT.get();
    Task task = new Task();
    CURRENT.set(task);
    try {
      work.run();
    } finally {
      CURRENT.set(outer);
      task.lower(0);
    }
  }

  /** For what the task holds until it ends. The subject is raw. */
  public static void keep(long bytes, String subject) {
    claim(bytes, 0, subject);
  }

  /** For what one step needs, and the next can use again. The subject is raw. */
  public static void need(long bytes, String subject) {
    claim(0, bytes, subject);
  }

  static void claim(long kept, long passing, String subject) {
    Task task = CURRENT.get();
    (task == null ? new WorkingMemory(BUDGET, Duration.ZERO).new Task() : task)
        .claim(kept, passing, subject);
  }

  /** Call it before a long wait: others may have what this task's steps have needed. */
  public static void pause() {
    Task task = CURRENT.get();
    if (task != null) {
      task.passing = 0;
      task.lower(task.kept);
    }
  }

  private final class Task {
    private long kept;
    private long passing;
    private long granted;

    void claim(long moreKept, long needed, String subject) {
      long wanted = kept + moreKept + Math.max(passing, needed);
      if (wanted > budget) {
        throw tooLarge(subject, "needs more than");
      }
      if (wanted > granted) {
        raise(Math.min(budget, wanted + STEP), subject);
      }
      kept += moreKept;
      passing = Math.max(passing, needed);
    }

    private void raise(long wanted, String subject) {
      long more = wanted - granted;
      synchronized (WorkingMemory.this) {
        // Small claims may overdraw, since the caches give way to a full heap.
        if (more < WORTH_WAITING ? taken + more > budget + budget / 2 : !awaitRoom(more)) {
          throw tooLarge(subject, "and the other calls need more than");
        }
        taken += more;
        granted = wanted;
      }
    }

    private boolean awaitRoom(long more) {
      takenByWaiting += granted;
      try {
        for (long start = System.nanoTime();
            taken + more > budget;
            WorkingMemory.this.wait(POLL_MILLIS)) {
          // If every holder waits, one must give up.
          if (takenByWaiting == taken || System.nanoTime() - start >= maxWait.toNanos()) {
            return false;
          }
        }
        return true;
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        return false;
      } finally {
        takenByWaiting -= granted;
      }
    }

    void lower(long bytes) {
      if (granted > bytes) {
        synchronized (WorkingMemory.this) {
          taken -= granted - bytes;
          granted = bytes;
          WorkingMemory.this.notifyAll();
        }
      }
    }

    private Bypass tooLarge(String subject, String needs) {
      return new Bypass(
          Reason.TOO_LARGE,
          "%s %s the %s of memory that the agent has for calls"
              .formatted(subject, needs, ByteSize.format(budget)),
          Remedy.MORE_MEMORY);
    }
  }
}
