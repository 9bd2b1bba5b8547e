package dev.once.endtoend.launcher;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Machines on which links to another cache, or to a distributor, stand in for the compiler. */
class OtherLaunchersIT extends DifferentialTest {
  @ParameterizedTest
  @ValueSource(strings = {"ccache", "sccache", "distcc", "icecc"})
  void runsTheCompilerBehindTheLink(String launcher) {
    Project p =
        project(Family.GCC)
            .write("m.c", "int a;\n")
            .write("tools/" + launcher, "#!/bin/sh\nexit 9\n");
    p.sh(
        "mkdir soft hard ours; ln -s ../tools/%s soft/gcc; ln tools/%1$s hard/gcc; ln -s \"$(command -v once)\" ours/gcc"
            .formatted(launcher));
    p.misses("$CC -c m.c");
    for (String command :
        List.of(
            "PATH=$TOP/soft:$PATH once gcc",
            "PATH=$TOP/hard:$TOP/tools:$PATH once gcc",
            "PATH=$TOP/ours:$TOP/soft:$PATH gcc",
            "once soft/gcc")) {
      assertThat(p.outcomeOf(command + " -c m.c")).as(command).isEqualTo("hit");
      assertThat(p.count("preprocessed_hits")).as(command).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"once gcc", "once bin/cc", "CCACHE_PATH=/usr/bin once gcc"})
  void neverStoresAFalseHitOfCcache(String compiler) {
    Project p =
        project(Family.GCC)
            .write("bin/cc", "#!/bin/sh\nexec gcc \"$@\"\n")
            .write("a/other.h", "")
            .write("b/v.h", "#define V 1\n")
            .write("m.c", "#include <v.h>\nint v = V;\n");
    String setUp =
        "export PATH=$TOP/links:$PATH CCACHE_DIR=$TOP/ccache CCACHE_SLOPPINESS=include_file_ctime,include_file_mtime; ";
    p.sh(
        "mkdir links; ln -s \"$(command -v ccache)\" links/gcc; "
            + setUp
            + "gcc -Ia -Ib -c m.c -o old.o");
    p.write("a/v.h", "#define V 2\n");
    // ccache overlooks the new header, and would pass that on.
    p.sh(setUp + "gcc -Ia -Ib -c m.c; cmp m.o old.o; /usr/bin/gcc -Ia -Ib -c m.c -o bare.o");
    for (String outcome : List.of("miss", "hit")) {
      assertThat(p.outcomeOf(setUp + compiler + " -Ia -Ib -c m.c"))
          .as(machine::log)
          .isEqualTo(outcome);
      p.sh("cmp m.o bare.o");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "compiler = clang, hit",
    "prefix_command = ${TOP}/bin/prefix, hit",
    "base_dir = ${TOP}, miss"
  })
  void leavesCcacheInPlaceIfItsSettingsChangeTheOutput(String setting, String second) {
    Project p =
        project(Family.GCC)
            .write("m.c", "int a; const char *name = __FILE__;\n")
            .write("bin/prefix", "#!/bin/sh\nexec \"$@\" -fcommon\n")
            .write("ccache/ccache.conf", "max_size = 1G\n" + setting + "\n");
    String setUp = "export PATH=$TOP/links:$PATH CCACHE_DIR=$TOP/ccache; ";
    p.sh("mkdir links; ln -s \"$(command -v ccache)\" links/gcc; gcc -c $TOP/m.c -o plain.o");
    p.sh(setUp + "gcc -c $TOP/m.c -o bare.o; ! cmp -s plain.o bare.o");

    for (String outcome : List.of("miss", second)) {
      assertThat(p.outcomeOf(setUp + "once gcc -c $TOP/m.c")).as(machine::log).isEqualTo(outcome);
      p.sh("cmp m.o bare.o; rm m.o");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "once",
        "ccache",
        "env A=1",
        "env -u A -- B=2 nice -n 3",
        "nice",
        "nice -5 once env",
        "timeout -s KILL 600 ionice -c 3"
      })
  void seesThroughAProgramInBetween(String program) {
    Project p = project(Family.GCC).write("m.c", "int a;\n");
    p.misses("$CC -c m.c");
    assertThat(p.outcomeOf("once " + program + " gcc -c m.c")).isEqualTo("hit");
  }

  @Test
  void doesWhatEnvAndNiceWouldDo() {
    Project p =
        project(Family.GCC)
            .write("m.c", USES_V)
            .write("a/v.h", "#define V 1\n")
            .write("b/v.h", "#define V 2\n");
    p.caches("$LAUNCHER env CPATH=a gcc -c m.c");
    p.caches("CPATH=a $LAUNCHER env -u CPATH C_INCLUDE_PATH=b gcc -c m.c");
    p.caches("$LAUNCHER env -i PATH=/usr/bin ONCE_DIR=$ONCE_DIR CPATH=b gcc -O1 -c m.c");
    p.bypasses("unknown_compiler", "$LAUNCHER nice -n 3 sh -c nice");
    p.bypasses("unknown_compiler", "$LAUNCHER env A=1 no-such-program");
  }

  @ParameterizedTest
  @ValueSource(strings = {"once tools/distcc gcc", "ONCE_PREFIX_COMMAND='tools/distcc' once gcc"})
  void sendsOnlyMissesThroughThePrefix(String compiler) {
    Project p =
        project(Family.GCC)
            .write("m.c", "int a;\n")
            .write("tools/distcc", "#!/bin/sh\necho \"$*\" >> sent\nexec \"$@\"  -fcommon\n");
    // The prefix finds the compiler through a link to Once.
    p.sh("mkdir ours; ln -s \"$(command -v once)\" ours/gcc");
    for (String outcome : List.of("miss", "hit")) {
      assertThat(p.outcomeOf("export PATH=$TOP/ours:$PATH; " + compiler + " -MD -c m.c -o x.o"))
          .isEqualTo(outcome);
    }
    assertThat(p.sh("cat sent"))
        .endsWith("gcc -MD -c m.c -o x.o -MF x.d -MQ x.o\n")
        .hasLineCount(1);
    // Its object is not the bare compiler's.
    p.misses("$CC -MD -c m.c -o x.o -MF x.d -MQ x.o");
  }
}
