package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Local hits. */
final class HitBenchmarks {
  static final String GTEST = "/usr/src/googletest/googletest";

  private HitBenchmarks() {}

  static List<String> sampleCommand(String compiler, String level, String source) {
    return List.of(
        compiler,
        level,
        "-I" + GTEST + "/include",
        "-I" + GTEST + "/samples",
        "-MD",
        "-c",
        source,
        "-o",
        "sample.o");
  }

  private static double hitTime(Workspace work, String launcher, List<String> command)
      throws IOException, InterruptedException {
    return hitTime(work, Map.of(), launcher, command);
  }

  private static double hitTime(
      Workspace work, Map<String, String> variables, String launcher, List<String> command)
      throws IOException, InterruptedException {
    Files.deleteIfExists(work.directory.resolve("sample.o"));
    Files.deleteIfExists(work.directory.resolve("sample.d"));
    return work.time(variables, Workspace.prefixed(launcher, command));
  }

  /** On one of googletest's samples. */
  static void hit(Workspace work, String compiler) throws IOException, InterruptedException {
    List<String> command = sampleCommand(compiler, "-O2", GTEST + "/samples/sample1_unittest.cc");
    Comparison.Contender once = () -> hitTime(work, work.once, command);
    Comparison.Contender ccache = () -> hitTime(work, "ccache", command);
    Comparison first = new Comparison(21, once, ccache);
    Comparison later = new Comparison(300, once, ccache);
    require(work.count("hits") == 320, "every compile after the first to hit");
    require(work.ccacheCount("direct_cache_hit") == 320, "direct hits from ccache");
    long files =
        work.output(Stream.concat(Stream.of(work.once, "scan"), command.stream()).toList())
            .lines()
            .count();
    show(files + " files", later, "ccache");
    say("a new agent's first hits: " + first.describe("ccache"));
    if (Sccache.isInstalled()) {
      try (Sccache sccache = new Sccache(work)) {
        Comparison.Contender peer =
            () -> hitTime(work, sccache.variables(), sccache.launcher(), command);
        for (int warmUp = 0; warmUp < 21; warmUp++) {
          peer.run();
        }
        sccache.zeroCounts();
        Comparison comparison = new Comparison(300, once, peer);
        require(work.count("hits") == 620 && sccache.counts().hits() == 300, "hits beside sccache");
        show(files + " files", comparison, "sccache");
      }
    }
  }

  /** With no agent running, beside a JVM that does nothing. */
  static void firstHit(Workspace work, String compiler) throws IOException, InterruptedException {
    List<String> command = sampleCommand(compiler, "-O2", GTEST + "/samples/sample1_unittest.cc");
    work.write("Empty.java", "class Empty { public static void main(String[] none) {} }");
    work.time(List.of("javac", "Empty.java"));
    hitTime(work, work.once, command);
    Comparison comparison =
        new Comparison(
            11,
            () -> {
              work.once("agent", "stop");
              double time = hitTime(work, work.once, command);
              work.once("agent", "stop");
              return time;
            },
            () -> work.time(List.of("java", "-cp", ".", "Empty")));
    require(work.count("hits") == 11, "hits");
    show("a hit with no agent running", comparison, "an empty JVM");
  }

  /** A unit with 3,000 headers beside one with 300. */
  static void manyHeaders(Workspace work, String compiler)
      throws IOException, InterruptedException {
    StringBuilder includes = new StringBuilder();
    for (int header = 1; header <= 3000; header++) {
      work.write(
          "inc/h" + header + ".h",
          "#ifndef H%1$d\n#define H%1$d\n#include <stddef.h>\nsize_t f%1$d();\n#endif\n"
              .formatted(header));
      includes.append("#include \"h" + header + ".h\"\n");
      if (header == 300 || header == 3000) {
        work.write("u" + header + ".cc", includes.toString());
      }
    }
    IntFunction<Comparison.Contender> unit =
        count ->
            () ->
                hitTime(
                    work,
                    work.once,
                    List.of(compiler, "-Iinc", "-MD", "-c", "u" + count + ".cc", "-o", "sample.o"));
    Comparison comparison = new Comparison(101, unit.apply(3000), unit.apply(300));
    require(work.count("hits") == 200, "hits");
    say("3,000 headers: " + comparison.describe("300 headers"));
  }

  /** A warm rebuild of googletest's objects. */
  static void googletest(Workspace work, String compiler) throws IOException, InterruptedException {
    writeGoogletestMakefile(work);
    Comparison.Contender once =
        () -> work.make(Map.of("ONCE_AUTO_PCH", "off"), work.launching(compiler));
    Comparison.Contender ccache = () -> work.make(Map.of(), "ccache " + compiler);
    show("cold", new Comparison(1, once, ccache), "ccache");
    long units = work.count("misses");
    show("warm, " + units + " units", new Comparison(21, once, ccache), "ccache");
    require(
        work.count("hits") == 21 * units && work.ccacheCount("direct_cache_hit") == 21 * units,
        "hits");
  }

  /** A warm rebuild after a header that all units read was written again with the same bytes. */
  static void rewrittenHeader(Workspace work, String compiler)
      throws IOException, InterruptedException {
    int units = 40;
    int rounds = 11;
    GeneratedProject.write(work, ".");
    String[] objects =
        IntStream.range(0, units).mapToObj(unit -> "src/u" + unit + ".o").toArray(String[]::new);
    Function<String, Comparison.Contender> after =
        launching ->
            () -> {
              GeneratedProject.writeCommonHeader(work, ".");
              Thread.sleep(Workspace.SETTLE_MILLIS);
              return work.make(Map.of("ONCE_AUTO_PCH", "off"), launching, objects);
            };
    Comparison.Contender once = after.apply(work.launching(compiler));
    Comparison.Contender ccache = after.apply("ccache " + compiler);
    once.run();
    work.once("flush");
    ccache.run();
    Comparison comparison = new Comparison(rounds, once, ccache);
    require(
        work.count("hits") == (long) rounds * units
            && work.ccacheCount("direct_cache_hit") == (long) rounds * units,
        "hits");
    show(units + " units", comparison, "ccache");
  }

  /** For the library and its samples. */
  static void writeGoogletestMakefile(Workspace work) throws IOException {
    work.write(
        "Makefile",
        "VPATH = %1$s/src %1$s/samples\nCXXFLAGS = -I%1$s -I%1$s/include -MD\nall: gtest-all.o gtest_main.o $(patsubst %%.cc,%%.o,$(notdir $(wildcard %1$s/samples/*.cc)))\n"
            .formatted(GTEST));
  }
}
