package dev.once.agent.cache.remote;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.function.Supplier;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets another thread break off this thread's wait for a remote. An interrupt would close a file
 * that is being written, so it covers that wait and nothing else.
 */
public final class Alarm {
  private @Nullable Thread waiter = Thread.currentThread();
  private boolean rung;

  /** Call it once, on the thread that made the alarm. */
  public <T> T await(IOSupplier<T> answer, Supplier<String> whyTooSlow) throws IOException {
    try {
      return answer.get();
    } catch (InterruptedIOException e) {
      throw disarm() ? new TooSlowException(whyTooSlow.get()) : e;
    } finally {
      disarm();
    }
  }

  private synchronized boolean disarm() {
    waiter = null;
    if (rung) {
      boolean unused = Thread.interrupted();
    }
    return rung;
  }

  public synchronized boolean isSet() {
    return waiter != null;
  }

  @SuppressWarnings("Interruption") // The waiter expects it, and clears it.
  public synchronized void ring() {
    if (waiter != null) {
      rung = true;
      waiter.interrupt();
    }
  }
}
