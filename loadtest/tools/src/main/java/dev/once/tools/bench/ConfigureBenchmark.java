package dev.once.tools.bench;

import static dev.once.tools.bench.Benchmarks.require;
import static dev.once.tools.bench.Benchmarks.show;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The same 24 checks in each build system, of which four fail, in a new build directory each time.
 */
record ConfigureBenchmark(Workspace work, String compiler) {
  private static final int ROUNDS = 7;
  private static final List<String> HEADERS =
      Stream.of(
              "stdio stdlib string unistd fcntl poll pthread signal dirent dlfcn windows io"
                  .split(" "))
          .map(name -> name + ".h")
          .toList();
  private static final List<String> FUNCTIONS =
      List.of(
          "fork strdup mmap pipe2 getrandom accept4 memmem clock_gettime posix_spawn realpath kqueue getexecname"
              .split(" "));

  /** What a user has once the launcher is in $L. */
  private static final List<Map.Entry<String, String>> COMMANDS =
      List.of(
          Map.entry(
              "CMake",
              "CMAKE_C_COMPILER_LAUNCHER=$L CMAKE_C_LINKER_LAUNCHER=$L CC=%s cmake -GNinja .."),
          Map.entry("Meson", "CC=\"$L %s\" meson setup . .."),
          Map.entry("Autoconf", "CC=\"$L %s\" ../configure"));

  void run() throws IOException, InterruptedException {
    work.write(
        "CMakeLists.txt",
        "cmake_minimum_required(VERSION 3.21)\nproject(p C)\ninclude(CheckIncludeFile)\ninclude(CheckFunctionExists)\n"
            + checks(
                "check_include_file(%1$s HAVE_%1$s)", "check_function_exists(%1$s HAVE_%1$s)"));
    work.write(
        "meson.build",
        "project('p', 'c')\ncc = meson.get_compiler('c')\n"
            + checks("cc.check_header('%s')", "cc.has_function('%s')"));
    work.write(
        "configure.ac",
        "AC_INIT([p], [1])\nAC_PROG_CC\n"
            + checks("AC_CHECK_HEADERS([%s])", "AC_CHECK_FUNCS([%s])")
            + "AC_OUTPUT\n");
    work.time(List.of("autoconf"));
    for (Map.Entry<String, String> system : COMMANDS) {
      String command = system.getValue().formatted(compiler);
      configure(command, Ccache.NAME);
      configure(command, work.once);
      work.once("flush");
      work.once("stats", "--zero");
      for (String peer : List.of(Ccache.NAME, "")) {
        show(
            system.getKey() + ", warm",
            new Comparison(
                ROUNDS, () -> configure(command, work.once), () -> configure(command, peer)),
            peer.isEmpty() ? "the bare compiler" : peer);
      }
      require(
          work.count("link_hits") > 0 && work.count("misses") + work.count("link_misses") == 0,
          "hits of every check that passes");
    }
  }

  private static String checks(String ofHeader, String ofFunction) {
    return Stream.concat(
            HEADERS.stream().map(ofHeader::formatted),
            FUNCTIONS.stream().map(ofFunction::formatted))
        .collect(Collectors.joining("\n", "", "\n"));
  }

  private double configure(String command, String launcher)
      throws IOException, InterruptedException {
    work.time(List.of("rm", "-rf", "b"));
    Files.createDirectory(work.directory.resolve("b"));
    return work.time(Map.of("L", launcher), List.of("sh", "-c", "cd b && " + command));
  }
}
