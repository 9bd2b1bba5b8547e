package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** C projects on a new machine, with a warm server on loopback, beside ccache with nginx. */
final class NewAgentBenchmark {
  private static final int SMALL = 35;
  private static final int LARGE = 400;
  private static final int ROUNDS = 3;

  /** About what CMake takes. */
  private static final long CONFIGURE_MILLIS = 1000;

  private final Workspace work;
  private final String compiler;
  private final Once once;
  private final Ccache ccache;
  private final List<Double> agentMillis = new ArrayList<>();

  private NewAgentBenchmark(Workspace work, String compiler, Once once, Ccache ccache) {
    this.work = work;
    this.compiler = compiler;
    this.once = once;
    this.ccache = ccache;
  }

  static void run(Workspace work, String compiler) throws IOException, InterruptedException {
    try (Once once = new Once(work, Once.NAME, work.once);
        Ccache ccache = new Ccache(work)) {
      once.connect();
      ccache.connect();
      new NewAgentBenchmark(work, compiler, once, ccache).run();
    }
  }

  private void run() throws IOException, InterruptedException {
    GeneratedProject.writeC(work, root(SMALL), SMALL);
    GeneratedProject.writeC(work, root(LARGE), LARGE);
    for (int units : List.of(SMALL, LARGE)) {
      once.forget();
      make(ccache, units);
      make(once, units);
      once.drain();
    }
    double small = compare(SMALL, false);
    double large = compare(LARGE, false);
    compare(LARGE, true);
    say(
        String.format(
            Locale.ROOT,
            "the agent's processor time: %.2f s for %d units, and %.1f ms for each further one",
            small / 1000,
            SMALL,
            (large - small) / (LARGE - SMALL)));
  }

  private static String root(int units) {
    return "c" + units;
  }

  /** Returns the median of the agent's processor time. */
  private double compare(int units, boolean early) throws IOException, InterruptedException {
    agentMillis.clear();
    show(
        units + (early ? " units, agent started a second before" : " units"),
        new Comparison(ROUNDS, () -> once(units, early), () -> ccache(units)),
        "ccache with nginx");
    return Comparison.quantile(agentMillis, 0.5);
  }

  private double once(int units, boolean early) throws IOException, InterruptedException {
    once.forget();
    if (early) {
      long start = System.nanoTime();
      work.succeed(
          once.variables(), List.of("env", "-C", root(units), work.once, "agent", "start"));
      Thread.sleep(Math.max(0, CONFIGURE_MILLIS - (System.nanoTime() - start) / 1_000_000));
    }
    double millis = make(once, units);
    once.drain();
    agentMillis.add((double) once.takeAgentTime().millis());
    require(work.count("remote_hits") == units, "remote hits");
    once.stopAgent();
    return millis;
  }

  private double ccache(int units) throws IOException, InterruptedException {
    ccache.forget();
    double millis = make(ccache, units);
    require(work.ccacheCount("direct_cache_hit") == units, "direct hits from ccache");
    return millis;
  }

  private double make(Tool tool, int units) throws IOException, InterruptedException {
    String launching = tool instanceof Once ? work.launching(compiler) : "ccache " + compiler;
    return work.make(tool.variables(), launching, "-C", root(units), "CC=" + launching);
  }
}
