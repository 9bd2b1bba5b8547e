package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import dev.once.core.text.ByteSize;
import dev.once.tools.process.Child;
import dev.once.tools.process.Relay;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The generated project: cold, warm, on a new machine, and ten times over. Each step uses what the
 * one before stored.
 */
final class ProjectBenchmark {
  private static final Duration FAR = Duration.ofMillis(20);
  private static final int UNITS = GeneratedProject.UNITS;

  private final Workspace work;
  private final String compiler;

  ProjectBenchmark(Workspace work, String compiler) {
    this.work = work;
    this.compiler = compiler;
  }

  void run() throws IOException, InterruptedException {
    GeneratedProject.write(work, "project");
    try (Nginx nginx = Nginx.start(work);
        ServerProcess server =
            ServerProcess.start(work.once, work.directory.resolve("server"), 0, List.of());
        Relay farNginx = new Relay(nginx.port, FAR);
        Relay farServer = new Relay(server.port(), FAR);
        Sccache sccache = Sccache.isInstalled() ? new Sccache(work) : null) {
      cold(server.port(), nginx.port, sccache);
      show(
          "warm",
          new Comparison(
              5, () -> once(server.port(), "project", "all"), () -> ccache(nginx.port, "all")),
          "ccache");
      require(
          work.count("hits") == 5 * UNITS && work.ccacheCount("direct_cache_hit") == 5 * UNITS,
          "hits");
      if (sccache != null) {
        Comparison warm =
            new Comparison(
                5, () -> once(server.port(), "project", "all"), () -> sccache(sccache, "all"));
        require(
            work.count("hits") == 10 * UNITS && sccache.counts().hits() == 5 * UNITS,
            "hits beside sccache");
        show("warm", warm, "sccache");
      }
      show("new agent", newAgent(server.port(), nginx.port), "ccache with nginx");
      show(
          "new agent 20 ms away", newAgent(farServer.port(), farNginx.port()), "ccache with nginx");
      grow(server.port());
    }
  }

  private double once(int port, String root, String target)
      throws IOException, InterruptedException {
    return work.make(
        Map.of("ONCE_AUTO_PCH", "off", "ONCE_REMOTE", "grpc://127.0.0.1:" + port),
        work.launching(compiler),
        "-C",
        root,
        target);
  }

  private double ccache(int port, String target) throws IOException, InterruptedException {
    return work.make(Ccache.storingAt(port), "ccache " + compiler, "-C", "project", target);
  }

  /** It has only its local cache, so its cold build uploads nothing. */
  private double sccache(Sccache sccache, String target) throws IOException, InterruptedException {
    return work.make(
        sccache.variables(), sccache.launcher() + " " + compiler, "-C", "project", target);
  }

  /** A fifth of the project is one round. */
  private void cold(int serverPort, int nginxPort, @Nullable Sccache sccache)
      throws IOException, InterruptedException {
    List<Double> once = new ArrayList<>();
    List<Double> ccache = new ArrayList<>();
    List<Double> sccacheTimes = new ArrayList<>();
    List<Double> bare = new ArrayList<>();
    for (int part = 0; part < 5; part++) {
      once.add(once(serverPort, "project", "part" + part) + work.time(List.of(work.once, "flush")));
      ccache.add(ccache(nginxPort, "part" + part));
      if (sccache != null) {
        sccacheTimes.add(sccache(sccache, "part" + part));
      }
      bare.add(work.make(Map.of(), compiler, "-C", "project", "part" + part));
    }
    require(work.count("misses") == UNITS && work.count("uploads") == UNITS, "misses and uploads");
    show("cold", new Comparison(once, ccache), "ccache");
    if (sccache != null) {
      require(sccache.counts().misses() == UNITS, "misses from sccache");
      show("cold", new Comparison(once, sccacheTimes), "sccache");
    }
    show("cold", new Comparison(once, bare), "the bare compiler");
  }

  private Comparison newAgent(int serverPort, int nginxPort)
      throws IOException, InterruptedException {
    Comparison comparison =
        new Comparison(
            3,
            () -> {
              work.forgetOnce();
              return once(serverPort, "project", "all");
            },
            () -> {
              Scratch.delete(work.directory.resolve("ccache"));
              return ccache(nginxPort, "all");
            });
    require(
        work.count("remote_hits") == UNITS && work.ccacheCount("direct_cache_hit") == UNITS,
        "remote hits");
    return comparison;
  }

  /** Ten checkouts are 5,000 units to scan and remember, without 5,000 to compile. */
  private void grow(int port) throws IOException, InterruptedException {
    for (int copy = 0; copy < 10; copy++) {
      GeneratedProject.write(work, "copy" + copy);
    }
    work.once("agent", "stop");
    work.once("stats", "--zero");
    for (String pass : List.of("first build", "rebuild")) {
      List<Double> times = new ArrayList<>();
      for (int copy = 0; copy < 10; copy++) {
        times.add(once(port, "copy" + copy, "all"));
      }
      double sum = times.stream().mapToDouble(Double::doubleValue).sum();
      say(
          String.format(
              Locale.ROOT,
              "5,000 units, %s: %.1f s, %.1f times the first 500",
              pass,
              sum / 1000,
              sum / times.get(0)));
    }
    require(work.count("hits") == 20 * UNITS, "hits");
    long pid =
        Long.parseLong(
            work.output(List.of(work.once, "agent", "status"))
                .replaceFirst("(?s).*pid (\\d+).*", "$1"));
    say("the agent then: at most " + ByteSize.format(Child.peakResidentBytes(pid)) + " resident");
  }
}
