package dev.once.tools.bench;

import java.io.IOException;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Seeded projects: units that include a few of the standard library's headers and of the project's
 * own.
 */
final class GeneratedProject {
  static final int UNITS = 500;

  private static final int HEADERS = 60;
  private static final List<String> STANDARD =
      List.of(
          "algorithm",
          "array",
          "cstdio",
          "functional",
          "map",
          "memory",
          "optional",
          "set",
          "sstream",
          "string",
          "unordered_map",
          "utility",
          "vector");

  private static final List<String> LIBC =
      List.of(
          "errno", "fcntl", "pthread", "signal", "stdint", "stdio", "stdlib", "string", "time",
          "unistd");

  private GeneratedProject() {}

  /** Its Makefile has the targets part0 to part4, and all. */
  static void write(Workspace work, String root) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    work.write(root + "/.git/HEAD", "");
    writeCommonHeader(work, root);
    for (int header = 0; header < HEADERS; header++) {
      String base =
          header < 5
              ? "#include \"lib/config.h\"\n"
              : "#include \"lib/h" + random.nextInt(header / 2) + ".h\"\n";
      work.write(
          root + "/include/lib/h" + header + ".h",
          "#pragma once\n#include <string>\n%s%sstruct T%d { std::string name; int size() const; };\n"
              .formatted(standard(random, 1), base, header));
    }
    StringBuilder rules =
        new StringBuilder(
            "CXXFLAGS = -std=c++17 -Iinclude -MD\nall: part0 part1 part2 part3 part4\n");
    for (int unit = 0; unit < UNITS; unit++) {
      int own = random.nextInt(HEADERS);
      work.write(
          root + "/src/u" + unit + ".cc",
          "#include \"lib/h%d.h\"\n%s#include \"lib/h%d.h\"\nstd::string f%d(const T%1$d &t) { return t.name + std::to_string(t.size() + %4$d); }\n"
              .formatted(own, standard(random, 2), random.nextInt(HEADERS), unit));
      rules.append("part" + unit % 5 + ": src/u" + unit + ".o\n");
    }
    work.write(root + "/Makefile", rules.toString());
  }

  /** Every unit of the C++ project includes it. */
  static void writeCommonHeader(Workspace work, String root) throws IOException {
    work.write(root + "/include/lib/config.h", "#pragma once\n#define LIB_VERSION 1\n");
  }

  /** A C project with debug information, whose units read about a hundred files each. */
  static void writeC(Workspace work, String root, int units) throws IOException {
    SplittableRandom random = new SplittableRandom(units);
    work.write(root + "/.git/HEAD", "");
    for (int header = 0; header < HEADERS; header++) {
      work.write(
          root + "/include/h" + header + ".h",
          "#ifndef H%1$d\n#define H%1$d\n#include <%2$s.h>\n#include \"h%3$d.h\"\nstruct t%1$d { long size; const char *name; };\nint use%1$d(struct t%1$d *);\n#endif\n"
              .formatted(header, LIBC.get(header % LIBC.size()), random.nextInt(header + 1)));
    }
    StringBuilder rules = new StringBuilder("CFLAGS = -g -Iinclude -MD\nall:");
    for (int unit = 0; unit < units; unit++) {
      StringBuilder text = new StringBuilder();
      for (int header : random.ints(0, HEADERS).distinct().limit(6).toArray()) {
        text.append(
            "#include \"h%1$d.h\"\nint f%2$d_%1$d(long n) { struct t%1$d t = {n, \"u%2$d\"}; return use%1$d(&t); }\n"
                .formatted(header, unit));
      }
      work.write(root + "/src/u" + unit + ".c", text.toString());
      rules.append(" src/u" + unit + ".o");
    }
    work.write(root + "/Makefile", rules + "\n");
  }

  private static String standard(SplittableRandom random, int count) {
    return PchBenchmarks.includes(
        random.ints(0, STANDARD.size()).distinct().limit(count).mapToObj(STANDARD::get).toList());
  }
}
