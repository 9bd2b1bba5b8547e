package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.say;
import static dev.once.tools.bench.Benchmarks.show;

import dev.once.tools.compare.Compiler;
import java.io.IOException;
import java.util.List;

/** A hit of each program other than GCC and Clang with C and C++. Each must be on PATH. */
final class FamilyBenchmarks {
  private static final String SAMPLE = HitBenchmarks.GTEST + "/samples/sample1_unittest.cc";
  private static final String INCLUDE = "-I" + HitBenchmarks.GTEST + "/include";
  private static final String MINGW = "/usr/share/mingw-w64/include";
  private static final int WARM_UP = 20;
  private static final int ROUNDS = 200;
  private static final int ROUNDS_OF_TIDY = 5;

  private FamilyBenchmarks() {}

  static void hit(Workspace work, String program) throws IOException, InterruptedException {
    if (Compiler.locate(program).isEmpty()) {
      say(program + " is not on PATH, and is left out");
      return;
    }
    List<String> command = commandFor(work, program);
    Comparison.Contender once = () -> work.time(Workspace.prefixed(work.once, command));
    // The first run of some programs sets them up.
    work.time(command);
    for (int round = 0; round <= WARM_UP; round++) {
      once.run();
    }
    int rounds = program.equals("clang-tidy") ? ROUNDS_OF_TIDY : ROUNDS;
    if (program.equals("clang-tidy")) {
      show("a hit", new Comparison(rounds, once, () -> work.time(command)), "the bare program");
    } else {
      Comparison.Contender ccache = () -> work.time(Workspace.prefixed(Ccache.NAME, command));
      ccache.run();
      Comparison comparison = new Comparison(rounds, once, ccache);
      require(work.ccacheCount("direct_cache_hit") == rounds, "direct hits from ccache");
      show("a hit", comparison, Ccache.NAME);
    }
    require(work.count("hits") == WARM_UP + rounds, "every call after the first to hit");
  }

  private static List<String> commandFor(Workspace work, String program) throws IOException {
    work.write("windows.c", "#include <windows.h>\nDWORD now(void) { return GetTickCount(); }\n");
    work.write(
        "kernel.cu", "#include <vector>\n__global__ void twice(int *p) { p[threadIdx.x] *= 2; }\n");
    return switch (program) {
      case "clang-cl-14" ->
          List.of(
              program,
              "/c",
              "/w",
              "-fgnuc-version=10",
              "/imsvc" + MINGW,
              "/showIncludes",
              "/Fosample.obj",
              "windows.c");
      case "nvcc" ->
          List.of(program, "-MD", "-MF", "sample.d", "-c", "kernel.cu", "-o", "sample.o");
      case "clang-tidy" ->
          List.of(
              program,
              "--quiet",
              "--checks=-*,bugprone-*",
              SAMPLE,
              "--",
              INCLUDE,
              "-fno-caret-diagnostics");
      case "em++", "icpx" -> List.of(program, "-w", INCLUDE, "-MD", "-c", SAMPLE, "-o", "sample.o");
      // Clang stands for Objective-C++.
      default ->
          List.of(program, "-x", "objective-c++", INCLUDE, "-MD", "-c", SAMPLE, "-o", "sample.o");
    };
  }
}
