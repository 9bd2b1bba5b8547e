package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import dev.once.endtoend.harness.Server;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * A new agent takes the keys of an earlier scan, but only while all that the scan saw is still so.
 */
class ScanHintsIT {
  private static final String TWIN =
      "#pragma once\n#ifdef SEEN\nint twice;\n#endif\n#define SEEN\n";
  private static final String COMPILE = "$CXX -Ifirst -Isecond -c m.cc -MD";

  private static Project project(Machine machine) {
    return new Project(machine, Family.GCC)
        .write(
            "m.cc",
            "#include <string>\n#include <v.h>\n#include <twin1.h>\n#include <twin2.h>\n#if __has_include(<more.h>)\nint more;\n#endif\nint v = V;\n")
        .write("first/other.h", "")
        .write("second/v.h", "#define V 1\n")
        .write("second/twin1.h", TWIN)
        .write("second/twin2.h", TWIN);
  }

  @Test
  void outlastsARestartAndNoticesEveryChange() {
    try (Machine machine = new Machine()) {
      Project p = project(machine);
      p.sh("touch -d 2020-01-01 second/twin*.h");
      p.misses(COMPILE);
      p.sh("once agent stop");
      p.hits(COMPILE);
      assertThat(p.count("scans_spared")).isOne();

      for (String change :
          List.of(
              "echo '#define V 2' > second/v.h",
              "echo '#define V 3' > first/v.h",
              "touch second/more.h",
              "touch -d 2021-01-01 second/twin2.h")) {
        p.sh("once agent stop; " + change);
        p.misses(COMPILE);
        assertThat(p.count("scans_spared")).as(change).isZero();
      }
    }
  }

  @Test
  void comesThroughTheServerToAFreshCheckoutAtTheSamePlace() throws IOException {
    try (Machine first = new Machine();
        Machine second = new Machine();
        Server server = new Server(first, "")) {
      Project p = project(first);
      String build =
          "export ONCE_REMOTE=%s ONCE_REMOTE_TIMEOUT=30s; for n in $(seq 13); do once g++ -Ifirst -Isecond -DN=$n -c m.cc -o $n.o; done; once flush; "
              .formatted(server.grpc);
      p.sh("touch -d 2020-01-01 second/twin*.h");
      first.succeed(p.top, build);
      p.sh(
          "rm *.o; cp -r second copy; rm -r second; mv copy second; touch -d 2022-01-01 second/twin*.h");

      second.succeed(p.top, build + "g++ -Ifirst -Isecond -c m.cc; cmp m.o 13.o");

      assertThat(first.count("uploads")).isEqualTo(13);
      assertThat(second.count("remote_hits")).isEqualTo(13);
      assertThat(second.count("scans_spared")).isEqualTo(13);
    }
  }

  @Test
  void bringsTheCompilersAnswersToAUnitThatMustBeScanned() throws IOException {
    try (Machine first = new Machine();
        Machine second = new Machine();
        Server server = new Server(first, "")) {
      Project p =
          project(first).write("asks.h", "#if __has_builtin(__builtin_seldom_asked)\n#endif\n");
      String start =
          "rm \"$ONCE_DIR/toolchains-1\"; export ONCE_REMOTE=%s; ".formatted(server.grpc);
      String compile = "once g++ -Ifirst -Isecond -include asks.h -c m.cc";
      first.succeed("once agent stop");
      first.succeed(
          p.top, start + "for n in $(seq 13); do " + compile + " -DN=$n; done; once flush");

      second.succeed(
          p.top,
          start
              + "once agent start; strace -fqq -o log -s 4096 -e execve "
              + compile
              + " -Dv=renamed");

      assertThat(second.count("misses")).isOne();
      // Questions alone are asked with -P.
      assertThat(p.sh("cat log")).contains("\"-dD\"").doesNotContain("\"-P\"");
    }
  }
}
