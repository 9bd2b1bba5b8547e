package dev.once.loadtest;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.store.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.ConcurrentHistogram;

/**
 * Runs traffic until it is closed. With a rate the load is open-loop: a request's time counts from
 * when it was due, so a stalled server cannot hide by holding the clients back.
 */
public final class Load implements AutoCloseable {
  /**
   * What to send.
   *
   * @param rate requests a second; with 0, each thread sends as fast as it is answered
   * @param recent reads pick among this many of the latest entries
   */
  public record Shape(double rate, int threads, double readShare, int recent, long seed) {}

  /** In microseconds. */
  public final ConcurrentHistogram reads = new ConcurrentHistogram(3);

  public final ConcurrentHistogram writes = new ConcurrentHistogram(3);

  private final AtomicLong slowestLately = new AtomicLong();
  private final Traffic traffic;
  private final Shape shape;
  private final long start = System.nanoTime();
  private final AtomicLong nextRequest = new AtomicLong();
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean closed;

  public Load(Traffic traffic, Shape shape) {
    this.traffic = traffic;
    this.shape = shape;
    for (int i = 0; i < shape.threads(); i++) {
      threads.add(Threads.named("load").newThread(this::send));
    }
    threads.forEach(Thread::start);
  }

  private void send() {
    while (true) {
      long request = nextRequest.getAndIncrement();
      long due =
          shape.rate() == 0 ? System.nanoTime() : start + (long) (request * 1e9 / shape.rate());
      // Not on a latch, whose every timeout walks the queue of all the threads that wait on it.
      while (!closed && System.nanoTime() < due) {
        LockSupport.parkNanos(due - System.nanoTime());
      }
      if (closed) {
        return;
      }
      SplittableRandom random = new SplittableRandom(shape.seed() * 1_000_003 + request);
      int known = traffic.acknowledged();
      boolean read = known > 0 && random.nextDouble() < shape.readShare();
      if (read) {
        traffic.read((int) request, known - 1 - random.nextInt(Math.min(known, shape.recent())));
      } else if (traffic.write((int) request) != Traffic.Outcome.WRITTEN && shape.rate() == 0) {
        // A server that is down must not be spun on.
        LockSupport.parkNanos(10_000_000);
      }
      long micros = (System.nanoTime() - due) / 1000;
      (read ? reads : writes).recordValue(micros);
      slowestLately.accumulateAndGet(micros, Math::max);
    }
  }

  /** In microseconds, since this was last asked. */
  long slowestLately() {
    return slowestLately.getAndSet(0);
  }

  public long requests() {
    return reads.getTotalCount() + writes.getTotalCount();
  }

  @Override
  public void close() {
    closed = true;
    threads.forEach(LockSupport::unpark);
    threads.forEach(Uninterruptibles::joinUninterruptibly);
  }
}
