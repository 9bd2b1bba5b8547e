package dev.once.tools.faults;

import static dev.once.tools.faults.Faults.require;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.client.Credentials;
import dev.once.core.store.Blobs;
import dev.once.core.store.RocksStore;
import dev.once.core.store.StoreEvents;
import dev.once.core.text.ByteSize;
import dev.once.loadtest.Load;
import dev.once.loadtest.Payloads;
import dev.once.loadtest.Traffic;
import dev.once.loadtest.Traffic.Outcome;
import dev.once.tools.process.Await;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** Fills a large store, and then times reads before and during a round of eviction. */
final class EvictionRun {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final int READS_PER_SECOND = 200;
  private static final int WRITES_PER_SECOND = 100;
  private static final int HOT_ENTRIES = 3000;
  private static final Duration CALM = Duration.ofSeconds(20);

  /** Short of the limit by more than is written during the calm. */
  private static final double FILLED_SHARE = 0.96;

  /** A round ends when the files are down to this share of the limit. */
  private static final double GOAL_SHARE = 0.875;

  private final String once;
  private final long limit;

  EvictionRun(String once, long limit) {
    this.once = once;
    this.limit = limit;
  }

  String run() throws IOException {
    try (Scratch scratch = new Scratch()) {
      Path directory = scratch.path.resolve("server");
      populate(directory);
      try (ServerProcess server =
              ServerProcess.start(once, directory, 0, List.of("--max-size", (limit >> 20) + "M"));
          Traffic hot = traffic(server, 2);
          Traffic bulk = traffic(server, 3)) {
        while (hot.acknowledged() < HOT_ENTRIES) {
          require(hot.write(0) == Outcome.WRITTEN, hot.lastError());
        }
        return measure(server, directory, hot, bulk);
      }
    }
  }

  private static Traffic traffic(ServerProcess server, int seed) {
    return new Traffic(
        List.of(server.grpc), Credentials.NONE, TIMEOUT, 2, new Payloads(seed, Payloads.MIXED));
  }

  /** A fifth of the entries is then read, so that eviction leaves something alive in every file. */
  private void populate(Path directory) throws IOException {
    Payloads payloads = new Payloads(1, Payloads.MIXED);
    try (RocksStore store = new RocksStore(directory, limit, new StoreEvents() {})) {
      int count = 0;
      for (;
          count % 100 != 0
              || store.fill().diskBytes() < limit * FILLED_SHARE - HOT_ENTRIES * 110_000L;
          count++) {
        Blobs.put(store, payloads.key(count), payloads.content(count));
      }
      store.present(
          IntStream.range(0, count / 5).mapToObj(number -> payloads.key(5L * number)).toList());
    }
  }

  private String measure(ServerProcess server, Path directory, Traffic hot, Traffic bulk)
      throws IOException {
    long peak = 0;
    try (Load reads = new Load(hot, new Load.Shape(READS_PER_SECOND, 32, 1, HOT_ENTRIES, 1));
        Load writes = new Load(bulk, new Load.Shape(WRITES_PER_SECOND, 32, 0, 1, 1))) {
      Uninterruptibles.sleepUninterruptibly(CALM.dividedBy(2));
      reads.reads.reset();
      Uninterruptibles.sleepUninterruptibly(CALM.dividedBy(2));
      String before = describe(reads.reads);
      require(server.metric("once_evictions_total") == 0, "eviction began too early");
      Await.until("eviction begins", () -> server.metric("once_evictions_total") > 0);
      reads.reads.reset();
      writes.writes.reset();
      long start = System.nanoTime();
      for (long use = Long.MAX_VALUE; use > limit * GOAL_SHARE; ) {
        require(System.nanoTime() - start < TimeUnit.MINUTES.toNanos(10), "eviction does not end");
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(200));
        use = Scratch.diskUse(directory);
        peak = Math.max(peak, use);
      }
      require(hot.errors() + bulk.errors() == 0, hot.lastError() + bulk.lastError());
      require(hot.count(Outcome.MISS) + hot.count(Outcome.WRONG) == 0, "an entry in use was lost");
      return String.format(
          Locale.ROOT,
          "a round in a store of %s evicted %.0f entries in %.1f s, with disk use at most %.2f times the limit%n  reads before: %s%n  reads meanwhile: %s%n  writes meanwhile: %s",
          ByteSize.format(limit),
          server.metric("once_evictions_total"),
          (System.nanoTime() - start) / 1e9,
          (double) peak / limit,
          before,
          describe(reads.reads),
          describe(writes.writes));
    }
  }

  private static String describe(Histogram micros) {
    return String.format(
        Locale.ROOT,
        "%d, with a median of %.1f ms, a 99th percentile of %.1f ms and a maximum of %.0f ms",
        micros.getTotalCount(),
        micros.getValueAtPercentile(50) / 1e3,
        micros.getValueAtPercentile(99) / 1e3,
        micros.getMaxValue() / 1e3);
  }
}
