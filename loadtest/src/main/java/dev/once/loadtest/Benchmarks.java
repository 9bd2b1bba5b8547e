package dev.once.loadtest;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * {@code make bench}. The arguments are the path of {@code once}, then the benchmarks to run, or
 * none for all.
 */
public final class Benchmarks {
  private static final String GTEST = "/usr/src/googletest/googletest";
  private static final List<String> COMPILERS = List.of("g++", "clang++");
  private static final List<String> STANDARD_HEADERS =
      List.of(
          "algorithm",
          "functional",
          "iostream",
          "map",
          "memory",
          "random",
          "regex",
          "sstream",
          "string",
          "unordered_map",
          "vector");

  private interface Benchmark {
    void run(Workspace work, String compiler) throws IOException, InterruptedException;
  }

  private Benchmarks() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Map<String, Benchmark> all = new LinkedHashMap<>();
    all.put("hit", Benchmarks::hit);
    all.put("edit", (work, compiler) -> edit(work, compiler, "-O0"));
    all.put("edit-O2", (work, compiler) -> edit(work, compiler, "-O2"));
    all.put("shared", (work, compiler) -> sharedPreamble(work, compiler, "-O0"));
    all.put("shared-O2", (work, compiler) -> sharedPreamble(work, compiler, "-O2"));
    all.put("distinct", Benchmarks::distinctPreambles);
    List<String> chosen =
        arguments.length > 1
            ? List.of(arguments).subList(1, arguments.length)
            : List.copyOf(all.keySet());
    for (String name : chosen) {
      Benchmark benchmark = all.get(name);
      if (benchmark == null) {
        throw new IllegalArgumentException(name + " is none of " + all.keySet());
      }
      for (String compiler : COMPILERS) {
        try (Workspace work = new Workspace(Path.of(arguments[0]).toAbsolutePath().toString())) {
          System.out.printf("%-8s %-7s ", name, compiler);
          benchmark.run(work, compiler);
        }
      }
    }
  }

  private static List<String> sampleCommand(String compiler, String level, String source) {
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

  /** A local hit on one of googletest's samples. */
  private static void hit(Workspace work, String compiler)
      throws IOException, InterruptedException {
    List<String> command = sampleCommand(compiler, "-O2", GTEST + "/samples/sample1_unittest.cc");
    Comparison.Contender once = () -> hitTime(work, work.once, command);
    Comparison.Contender ccache = () -> hitTime(work, "ccache", command);
    Comparison first = new Comparison(21, once, ccache);
    Comparison later = new Comparison(300, once, ccache);
    require(work.count("hits") == 320, "every compile after the first to hit");
    require(
        work.output(List.of("ccache", "--print-stats")).contains("direct_cache_hit\t320\n"),
        "direct hits from ccache");
    long files =
        work.output(Stream.concat(Stream.of(work.once, "scan"), command.stream()).toList())
            .lines()
            .count();
    System.out.printf(
        "%s; %d files%n%17sa new agent's first hits: %s%n",
        later.describe("ccache"), files, "", first.describe("ccache"));
  }

  private static double hitTime(Workspace work, String launcher, List<String> command)
      throws IOException, InterruptedException {
    Files.deleteIfExists(work.directory.resolve("sample.o"));
    Files.deleteIfExists(work.directory.resolve("sample.d"));
    return work.time(Workspace.prefixed(launcher, command));
  }

  /** Editing and recompiling a sample, once its PCH has been made. */
  private static void edit(Workspace work, String compiler, String level)
      throws IOException, InterruptedException {
    String sample = Files.readString(Path.of(GTEST, "samples/sample1_unittest.cc"));
    List<String> command = sampleCommand(compiler, level, work.directory + "/sample.cc");
    AtomicInteger edits = new AtomicInteger();
    Comparison.Contender once =
        () -> {
          work.write("sample.cc", sample + "int edit = " + edits.incrementAndGet() + ";\n");
          return work.time(Workspace.prefixed(work.once, command));
        };
    for (int i = 0; i < 4; i++) {
      once.run();
      work.once("flush");
    }
    work.once("stats", "--zero");
    Comparison comparison = new Comparison(9, once, () -> work.time(command));
    require(work.count("auto_pch_uses") == 9, "a PCH in every compile");
    System.out.println(comparison.describe("bare"));
  }

  /**
   * A cold build of 100 units that start alike, with the agent's start and the making of the PCH.
   */
  private static void sharedPreamble(Workspace work, String compiler, String level)
      throws IOException, InterruptedException {
    work.write("common.h", "#pragma once\n" + includes(STANDARD_HEADERS));
    writeProject(work, 100, level, unit -> "#include \"common.h\"\n");
    Comparison comparison =
        new Comparison(
            1, () -> coldBuild(work, compiler, "exact"), () -> build(work, compiler, Map.of()));
    System.out.println(
        comparison.describe("bare") + "; " + work.count("auto_pch_uses") + " used the PCH");
  }

  /** A cold build in which no two units start alike, so that looking for a PCH is all loss. */
  private static void distinctPreambles(Workspace work, String compiler)
      throws IOException, InterruptedException {
    int units = 16;
    for (int unit = 0; unit < units; unit++) {
      work.write("own" + unit + ".h", "#pragma once\nint own" + unit + "();\n");
    }
    writeProject(
        work,
        units,
        "-O2",
        unit -> "#include \"own" + unit + ".h\"\n" + includes(List.of("map", "sstream", "vector")));
    Comparison comparison =
        new Comparison(
            5, () -> coldBuild(work, compiler, "exact"), () -> coldBuild(work, compiler, "off"));
    require(work.count("auto_pch_builds") == 0, "no PCH");
    System.out.println(comparison.describe("auto_pch=off"));
  }

  private static String includes(List<String> headers) {
    return headers.stream()
        .map(header -> "#include <" + header + ">\n")
        .collect(Collectors.joining());
  }

  private static void writeProject(
      Workspace work, int units, String level, IntFunction<String> preamble) throws IOException {
    StringJoiner objects = new StringJoiner(" ", "CXXFLAGS = " + level + " -MD\nall: ", "\n");
    for (int unit = 0; unit < units; unit++) {
      String body =
          """
          std::string describe%d(const std::vector<int> &values) {
            std::map<int, int> counts;
            for (int value : values) ++counts[value %% %1$d0001];
            std::ostringstream out;
            for (const auto &count : counts) out << count.first << '=' << count.second << ' ';
            return out.str();
          }
          """;
      work.write("u" + unit + ".cc", preamble.apply(unit) + body.formatted(unit));
      objects.add("u" + unit + ".o");
    }
    work.write("Makefile", objects.toString());
  }

  private static double coldBuild(Workspace work, String compiler, String autoPch)
      throws IOException, InterruptedException {
    work.once("agent", "stop");
    work.time(List.of("rm", "-rf", "once"));
    return build(work, "'" + work.once + "' " + compiler, Map.of("ONCE_AUTO_PCH", autoPch));
  }

  private static double build(Workspace work, String compiler, Map<String, String> variables)
      throws IOException, InterruptedException {
    return work.time(
        variables,
        List.of(
            "make", "-B", "-j" + Runtime.getRuntime().availableProcessors(), "CXX=" + compiler));
  }

  private static void require(boolean condition, String expected) {
    if (!condition) {
      throw new IllegalStateException("the figures would mean nothing: expected " + expected);
    }
  }
}
