package dev.once.tools.faults;

import static dev.once.tools.faults.Faults.require;

import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/** What one server has to stand. */
public final class NodeRuns {
  private static final Duration TIMEOUT = Duration.ofMinutes(1);

  private final String once;

  public NodeRuns(String once) {
    this.once = once;
  }

  private static Traffic traffic(ServerProcess server, Payloads payloads) {
    return new Traffic(List.of(server.grpc), Credentials.NONE, TIMEOUT, 2, payloads);
  }

  /** Kills it again and again while it is written to. Nothing that it acknowledged may be lost. */
  public String kills(int count) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    try (Scratch scratch = new Scratch()) {
      Path directory = scratch.path.resolve("server");
      ServerProcess server = ServerProcess.start(once, directory, 0, List.of());
      try (Traffic traffic = traffic(server, new Payloads(1, Payloads.MIXED))) {
        for (int kill = 0; kill < count; kill++) {
          int before = traffic.acknowledged();
          int enough = before + 20 + random.nextInt(150);
          try (Load load = new Load(traffic, new Load.Shape(0, 8, 0.2, 100, kill))) {
            Await.until(
                "it has taken writes",
                () -> traffic.acknowledged() >= enough && load.requests() > 0);
            server.kill();
          }
          server = ServerProcess.start(once, directory, server.port(), List.of());
          require(traffic.countLost(before) == 0, "entries were lost to kill " + (kill + 1));
        }
        require(
            traffic.countLost(0) == 0 && traffic.count(Outcome.WRONG) == 0,
            "entries were lost or wrong");
        return "%d kills with 8 threads at work; none of %d acknowledged entries (%s) lost"
            .formatted(count, traffic.acknowledged(), ByteSize.format(traffic.bytesWritten()));
      } finally {
        server.close();
      }
    }
  }

  /** Writes ten times its limit, with a restart, while some early entries stay in use. */
  public String fill(int megabytes) throws IOException {
    long limit = (long) megabytes << 20;
    List<String> options = List.of("--max-size", megabytes + "M");
    try (Scratch scratch = new Scratch()) {
      Path directory = scratch.path.resolve("server");
      ServerProcess server = ServerProcess.start(once, directory, 0, options);
      try (Traffic hot = traffic(server, new Payloads(1, Payloads.MIXED));
          Traffic bulk = traffic(server, new Payloads(2, Payloads.MIXED))) {
        while (hot.bytesWritten() < limit / 20) {
          require(hot.write(0) == Outcome.WRITTEN, hot.lastError());
        }
        long start = System.nanoTime();
        long peak = writeUntil(5 * limit, bulk, hot, directory, limit);
        require(server.stop() == 0, "the server did not stop cleanly");
        server = ServerProcess.start(once, directory, server.port(), options);
        peak = Math.max(peak, writeUntil(10 * limit, bulk, hot, directory, limit));
        double seconds = (System.nanoTime() - start) / 1e9;
        require(bulk.read(0, 0) == Outcome.MISS, "the oldest entry was not evicted");
        require(bulk.count(Outcome.NOT_WRITTEN) == 0, "writes failed: " + bulk.lastError());
        require(peak <= limit * 1.25, "disk use reached " + ByteSize.format(peak));
        return String.format(
            Locale.ROOT,
            "%s into %s at %s a second: disk use at most %.2f times the limit, and %.2f at the end; %d entries in use all kept; %s resident",
            ByteSize.format(bulk.bytesWritten()),
            ByteSize.format(limit),
            ByteSize.format((long) (bulk.bytesWritten() / seconds)),
            (double) peak / limit,
            (double) Scratch.diskUse(directory) / limit,
            hot.acknowledged(),
            ByteSize.format(server.peakResidentBytes()));
      } finally {
        server.close();
      }
    }
  }

  /** Returns the highest disk use that it saw. */
  private static long writeUntil(long bytes, Traffic bulk, Traffic hot, Path directory, long limit)
      throws IOException {
    AtomicLong peak = new AtomicLong();
    hot.reconnect();
    bulk.reconnect();
    while (bulk.bytesWritten() < bytes) {
      require(hot.countLost(0) == 0, "an entry in steady use was evicted");
      long next = bulk.bytesWritten() + limit / 3;
      try (Load load = new Load(bulk, new Load.Shape(0, 4, 0, 1, 0))) {
        Await.until(
            "it has taken more writes",
            () ->
                peak.accumulateAndGet(Scratch.diskUse(directory), Math::max) > 0
                    && load.requests() > 0
                    && bulk.bytesWritten() >= next);
      }
    }
    return peak.get();
  }

  /** A server with a million entries, beside one with a tenth of that. */
  public String million() throws IOException {
    Payloads payloads = new Payloads(1, 2048);
    try (Scratch scratch = new Scratch()) {
      populate(scratch.path.resolve("small"), payloads, 100_000);
      populate(scratch.path.resolve("large"), payloads, 1_000_000);
      long start = System.nanoTime();
      try (ServerProcess large =
          ServerProcess.start(once, scratch.path.resolve("large"), 0, List.of())) {
        double readySeconds = (System.nanoTime() - start) / 1e9;
        try (ServerProcess small =
            ServerProcess.start(once, scratch.path.resolve("small"), 0, List.of())) {
          List<Double> ofLarge = new ArrayList<>();
          List<Double> ofSmall = new ArrayList<>();
          for (int round = 0; round < 7; round++) {
            ofLarge.add(microsPerLookup(large, payloads, 1_000_000, round));
            ofSmall.add(microsPerLookup(small, payloads, 100_000, round));
          }
          return String.format(
              Locale.ROOT,
              "ready in %.1f s; at most %s resident; a hit takes %.0f us, and %.0f us among 100,000",
              readySeconds,
              ByteSize.format(large.peakResidentBytes()),
              ofLarge.stream().sorted().toList().get(3),
              ofSmall.stream().sorted().toList().get(3));
        }
      }
    }
  }

  private static void populate(Path directory, Payloads payloads, int count) throws IOException {
    try (RocksStore store = new RocksStore(directory, 50L << 30, new StoreEvents() {})) {
      for (int number = 0; number < count; number++) {
        Blobs.put(store, payloads.key(number), payloads.content(number));
      }
    }
  }

  private static double microsPerLookup(
      ServerProcess server, Payloads payloads, int count, int seed) throws IOException {
    int lookups = 10_000;
    SplittableRandom random = new SplittableRandom(seed);
    try (Endpoint endpoint = new Endpoint(server.grpc, Credentials.NONE, TIMEOUT, () -> {})) {
      long start = System.nanoTime();
      for (int i = 0; i < lookups; i++) {
        require(
            endpoint
                .store()
                .read(
                    List.of(payloads.key(random.nextInt(count))),
                    download -> Blobs.read(download, payloads.size()))
                .isPresent(),
            "an entry is missing");
      }
      return (System.nanoTime() - start) / 1e3 / lookups;
    }
  }
}
