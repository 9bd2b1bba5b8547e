package dev.once.loadtest.load;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.server.store.Threads;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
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

  private final Traffic traffic;
  private final Shape shape;
  private final long start = System.nanoTime();
  private final AtomicLong nextRequest = new AtomicLong();
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("load"));
  private final CountDownLatch closed = new CountDownLatch(1);

  public Load(Traffic traffic, Shape shape) {
    this.traffic = traffic;
    this.shape = shape;
    for (int i = 0; i < shape.threads(); i++) {
      threads.execute(this::send);
    }
  }

  private void send() {
    while (true) {
      long request = nextRequest.getAndIncrement();
      long due =
          shape.rate() == 0 ? System.nanoTime() : start + (long) (request * 1e9 / shape.rate());
      if (Uninterruptibles.awaitUninterruptibly(
          closed, due - System.nanoTime(), TimeUnit.NANOSECONDS)) {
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
      (read ? reads : writes).recordValue((System.nanoTime() - due) / 1000);
    }
  }

  public long requests() {
    return reads.getTotalCount() + writes.getTotalCount();
  }

  @Override
  public void close() {
    closed.countDown();
    threads.shutdown();
    try {
      threads.awaitTermination(2, TimeUnit.MINUTES);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
