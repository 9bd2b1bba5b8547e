package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.show;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;

/** A small C++ program whose link takes seconds: googletest with two of its samples. */
record LtoBenchmark(Workspace work, String compiler) {
  private static final int ROUNDS = 5;
  private static final String MAKEFILE =
      """
      TOP = /usr/src/googletest/googletest
      VPATH = $(TOP)/src:$(TOP)/samples
      CXXFLAGS = -O2 -flto=auto -I$(TOP) -I$(TOP)/include
      program: gtest-all.o gtest_main.o sample1.o sample1_unittest.o sample2.o sample2_unittest.o
      \t$(CXX) $(CXXFLAGS) $^ -o $@
      """;

  void run() throws IOException, InterruptedException {
    work.write("Makefile", MAKEFILE);
    work.make(Map.of(), "ccache " + compiler);
    work.make(Map.of(), work.launching(compiler));
    work.once("flush");
    show(
        "warm build",
        new Comparison(ROUNDS, this::warm, () -> work.make(Map.of(), "ccache " + compiler)),
        Ccache.NAME);
    require(work.ccacheCount("direct_cache_hit") == 6L * ROUNDS, "hits from ccache");
    show(
        "cold link",
        new Comparison(ROUNDS, () -> coldLink(false), () -> link(compiler)),
        "the bare link");
    show(
        "cold link, an agent's first",
        new Comparison(ROUNDS, () -> coldLink(true), () -> link(compiler)),
        "the bare link");
  }

  private double warm() throws IOException, InterruptedException {
    work.once("stats", "--zero");
    double millis = work.make(Map.of(), work.launching(compiler));
    require(work.count("link_hits") == 1 && work.count("misses") == 0, "only hits");
    return millis;
  }

  private double coldLink(boolean first) throws IOException, InterruptedException {
    if (first) {
      work.forgetOnce();
      work.write("small.cc", "int small;\n");
      work.once(compiler, "-c", "small.cc");
    } else {
      work.once("clear");
    }
    work.once("flush");
    work.once("stats", "--zero");
    double millis = link(work.launching(compiler));
    require(work.count("link_misses") == 1, "a link that misses");
    return millis;
  }

  private double link(String launching) throws IOException, InterruptedException {
    Files.delete(work.directory.resolve("program"));
    return work.time(List.of("make", "-s", "CXX=" + launching));
  }
}
