package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/** Misses, with the PCHs that Once makes. */
final class PchBenchmarks {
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

  private PchBenchmarks() {}

  /** Editing and recompiling a sample, once its PCH has been made. */
  static void edit(Workspace work, String compiler, String level)
      throws IOException, InterruptedException {
    String sample = Files.readString(Path.of(HitBenchmarks.GTEST, "samples/sample1_unittest.cc"));
    List<String> command =
        HitBenchmarks.sampleCommand(compiler, level, work.directory + "/sample.cc");
    AtomicInteger edits = new AtomicInteger();
    Comparison.Contender once =
        () -> {
          work.write("sample.cc", sample + "int edit = " + edits.incrementAndGet() + ";\n");
          return work.time(
              Map.of("ONCE_AUTO_PCH", modeFor(compiler), "ONCE_AUTO_PCH_EAGER", "1"),
              Workspace.prefixed(work.once, command));
        };
    for (int i = 0; i < 4; i++) {
      once.run();
      work.once("flush");
    }
    work.once("stats", "--zero");
    Comparison comparison = new Comparison(9, once, () -> work.time(command));
    require(work.count("auto_pch_uses") == 9, "a PCH in every compile");
    show("a recompile", comparison, "the bare compiler");
  }

  /**
   * A cold build of 100 units that start alike, with the agent's start and the making of the PCH.
   */
  static void sharedPreamble(Workspace work, String compiler, String level)
      throws IOException, InterruptedException {
    work.write("common.h", "#pragma once\n" + includes(STANDARD_HEADERS));
    writeProject(work, 100, level, unit -> "#include \"common.h\"\n");
    Comparison comparison =
        new Comparison(
            1,
            () -> coldBuild(work, compiler, modeFor(compiler)),
            () -> work.make(Map.of(), compiler));
    show("cold", comparison, "the bare compiler");
    say(work.count("auto_pch_uses") + " used the PCH");
  }

  /** A cold build in which no two units start alike, so that looking for a PCH is all loss. */
  static void distinctPreambles(Workspace work, String compiler)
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
            5,
            () -> coldBuild(work, compiler, modeFor(compiler)),
            () -> coldBuild(work, compiler, "off"));
    require(work.count("auto_pch_builds") == 0, "no PCH");
    show("cold", comparison, "auto_pch=off");
  }

  /** By default Clang gets no automatic PCH. */
  private static String modeFor(String compiler) {
    return compiler.contains("clang") ? "all" : "exact";
  }

  static String includes(List<String> headers) {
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
    work.forgetOnce();
    return work.make(Map.of("ONCE_AUTO_PCH", autoPch), work.launching(compiler));
  }
}
