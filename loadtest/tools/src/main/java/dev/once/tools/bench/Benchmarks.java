package dev.once.tools.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * {@code make bench}. The arguments are the path of {@code once}, then the benchmarks to run, or
 * none for all.
 */
public final class Benchmarks {
  private interface Benchmark {
    void run(Workspace work, String compiler) throws IOException, InterruptedException;
  }

  private record Entry(List<String> compilers, Benchmark benchmark) {}

  private static final Plot PLOT = new Plot();

  /** The benchmark that is running. */
  private static String heading = "";

  private Benchmarks() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    List<String> both = List.of("g++", "clang++");
    List<String> one = List.of("g++");
    Map<String, Entry> all = new LinkedHashMap<>();
    all.put("hit", new Entry(both, HitBenchmarks::hit));
    all.put(
        "families",
        new Entry(
            List.of("clang-cl-14", "nvcc", "clang-tidy", "clang++", "em++", "icpx"),
            FamilyBenchmarks::hit));
    all.put("start", new Entry(one, HitBenchmarks::firstHit));
    all.put("headers", new Entry(one, HitBenchmarks::manyHeaders));
    all.put(
        "memory",
        new Entry(List.of("gcc"), (work, compiler) -> new MemoryBenchmark(work, compiler).run()));
    all.put("googletest", new Entry(one, HitBenchmarks::googletest));
    all.put(
        "project", new Entry(one, (work, compiler) -> new ProjectBenchmark(work, compiler).run()));
    all.put("new-agent", new Entry(List.of("gcc"), NewAgentBenchmark::run));
    all.put("rewritten", new Entry(one, HitBenchmarks::rewrittenHeader));
    all.put("lto", new Entry(one, (work, compiler) -> new LtoBenchmark(work, compiler).run()));
    all.put(
        "configure",
        new Entry(
            List.of("gcc"), (work, compiler) -> new ConfigureBenchmark(work, compiler).run()));
    all.put("s3", new Entry(one, BucketBenchmark::project));
    all.put("s3-googletest", new Entry(one, BucketBenchmark::googletest));
    all.put("edit", new Entry(both, (work, compiler) -> PchBenchmarks.edit(work, compiler, "-O0")));
    all.put(
        "edit-O2", new Entry(both, (work, compiler) -> PchBenchmarks.edit(work, compiler, "-O2")));
    all.put(
        "shared",
        new Entry(both, (work, compiler) -> PchBenchmarks.sharedPreamble(work, compiler, "-O0")));
    all.put(
        "shared-O2",
        new Entry(both, (work, compiler) -> PchBenchmarks.sharedPreamble(work, compiler, "-O2")));
    all.put("distinct", new Entry(both, PchBenchmarks::distinctPreambles));
    all.put("reads", new Entry(one, (work, compiler) -> ServerBenchmarks.reads(work)));
    all.put("agents", new Entry(one, (work, compiler) -> ServerBenchmarks.thousandAgents(work)));
    List<String> chosen =
        arguments.length > 1
            ? List.of(arguments).subList(1, arguments.length)
            : List.copyOf(all.keySet());
    namePeers(arguments[0]);
    for (String name : chosen) {
      Entry entry = all.get(name);
      if (entry == null) {
        throw new IllegalArgumentException(
            name + " is none of " + all.keySet() + ". For a history, run make bench-history.");
      }
      for (String compiler : entry.compilers()) {
        try (Workspace work = new Workspace(Path.of(arguments[0]).toAbsolutePath().toString())) {
          heading = name + (entry.compilers().size() > 1 ? ", " + compiler : "");
          System.out.println(heading);
          entry.benchmark().run(work, compiler);
        }
      }
    }
    Path plot = Path.of(arguments[0]).resolveSibling("../../performance.svg").normalize();
    Files.writeString(plot, PLOT.toSvg());
    System.out.println("The plot is " + plot + ".");
  }

  private static void namePeers(String once) throws IOException {
    try (Workspace work = new Workspace(Path.of(once).toAbsolutePath().toString())) {
      System.out.println("peers");
      say(work.version(Ccache.NAME));
      say(
          Sccache.isInstalled()
              ? work.version(Sccache.NAME)
              : "sccache is not on PATH, and is left out");
    }
  }

  /** Prints it, and adds it to the plot. */
  static void show(String what, Comparison comparison, String peer) {
    say(what + ": " + comparison.describe(peer));
    PLOT.add(heading + ": " + what + ", beside " + peer, comparison.speedUp());
  }

  static void say(String result) {
    System.out.println("  " + result);
  }

  static void require(boolean condition, String expected) {
    if (!condition) {
      throw new IllegalStateException("the figures would mean nothing: expected " + expected);
    }
  }
}
