package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import dev.once.tools.compare.Compiler;
import dev.once.tools.process.Relay;
import dev.once.tools.process.SeaweedFs;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * A new machine with a warm bucket 20 ms away, beside sccache on the same bucket. Once's time
 * includes the start of its agent, while sccache's server is started beforehand.
 */
final class BucketBenchmark {
  private static final Duration FAR = Duration.ofMillis(20);
  private static final int ROUNDS = 3;

  private final Workspace work;
  private final String compiler;
  private final String[] targets;

  private BucketBenchmark(Workspace work, String compiler, String... targets) {
    this.targets = targets;
    this.work = work;
    this.compiler = compiler;
  }

  /** Two fifths of the generated project. */
  static void project(Workspace work, String compiler) throws IOException, InterruptedException {
    GeneratedProject.write(work, ".");
    new BucketBenchmark(work, compiler, "part0", "part1").run();
  }

  /** So few units that the agent's start is most of the time. */
  static void googletest(Workspace work, String compiler) throws IOException, InterruptedException {
    HitBenchmarks.writeGoogletestMakefile(work);
    new BucketBenchmark(work, compiler).run();
  }

  private void run() throws IOException, InterruptedException {
    if (!Sccache.isInstalled() || Compiler.locate(SeaweedFs.PROGRAM).isEmpty()) {
      say("sccache and SeaweedFS's weed are not both on PATH, so it is left out");
      return;
    }
    try (SeaweedFs weed = SeaweedFs.start(SeaweedFs.PROGRAM, work.directory.resolve("weed"));
        Relay far = new Relay(weed.port, FAR)) {
      once(weed.port);
      work.once("flush");
      long units = work.count("misses");
      require(units > 0 && work.count("uploads") == units, "misses and uploads");
      sccache(weed.port, 0);
      Comparison comparison =
          new Comparison(
              ROUNDS,
              () -> {
                double time = once(far.port());
                require(work.count("remote_hits") == units, "remote hits");
                // Or its last records would be written in sccache's time.
                work.once("agent", "stop");
                return time;
              },
              () -> sccache(far.port(), units));
      show(units + " units, new agent 20 ms away", comparison, "sccache");
    }
  }

  private double once(int port) throws IOException, InterruptedException {
    Map<String, String> variables = new HashMap<>(SeaweedFs.variables(port));
    variables.putAll(
        Map.of("ONCE_AUTO_PCH", "off", "ONCE_REMOTE", "s3://" + SeaweedFs.BUCKET + "/once"));
    // SeaweedFS can take seconds over its first uploads.
    variables.put("ONCE_REMOTE_TIMEOUT", "1m");
    work.forgetOnce();
    return work.make(variables, work.launching(compiler), targets);
  }

  private double sccache(int port, long hits) throws IOException, InterruptedException {
    Map<String, String> bucket = new HashMap<>(SeaweedFs.variables(port));
    bucket.putAll(
        Map.of(
            "SCCACHE_BUCKET", SeaweedFs.BUCKET,
            "SCCACHE_S3_KEY_PREFIX", "sccache",
            "SCCACHE_ENDPOINT", "http://127.0.0.1:" + port,
            "SCCACHE_REGION", "us-east-1",
            "SCCACHE_S3_USE_SSL", "false"));
    try (Sccache sccache = new Sccache(work, bucket)) {
      double time = work.make(sccache.variables(), sccache.launcher() + " " + compiler, targets);
      require(sccache.counts().hits() == hits, hits + " hits from sccache");
      sccache.awaitUploads();
      return time;
    }
  }
}
