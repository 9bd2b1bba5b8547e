package dev.once.agent.cache.remote;

import com.google.common.primitives.Ints;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.store.Host;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Lets only as many downloads of one kind go on at a time as their share of the heap can hold. */
public final class Turns {
  /** A thread that waits much longer without waking is taken for stuck. */
  private static final long WAKING_NANOS = TimeUnit.SECONDS.toNanos(15);

  private final Semaphore free;

  /** Each holds so many objects of storage at most, and together they get an eighth of the heap. */
  public Turns(int objects) {
    free =
        new Semaphore(
            Ints.saturatedCast(Math.max(2, Host.HEAP / 8 / objects / ObjectStorage.MAX_SIZE)),
            true);
  }

  public void take(long limitNanos) throws TooSlowException {
    for (long left = limitNanos; left > 0; left -= WAKING_NANOS) {
      if (Uninterruptibles.tryAcquireUninterruptibly(
          free, Math.min(left, WAKING_NANOS), TimeUnit.NANOSECONDS)) {
        return;
      }
    }
    throw new TooSlowException(
        "other downloads took all the memory for %d ms"
            .formatted(TimeUnit.NANOSECONDS.toMillis(limitNanos)));
  }

  public void giveBack() {
    free.release();
  }
}
