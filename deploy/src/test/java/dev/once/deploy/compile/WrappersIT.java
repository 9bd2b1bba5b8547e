package dev.once.deploy.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.deploy.harness.DifferentialTest;
import dev.once.deploy.harness.Family;
import dev.once.deploy.harness.Project;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a wrapper does around the compiler, which no question to it shows. */
class WrappersIT extends DifferentialTest {
  private static final String COMMAND = "$LAUNCHER bin/cc -g -c m.c";

  /** With a wrapper that goes on after the real compile alone. */
  private static Project wrapped(String afterwards) {
    return project(Family.GCC)
        .write("m.c", "int a;\n")
        .write(
            "bin/cc",
            "#!/bin/sh\n/usr/bin/gcc \"$@\" || exit\n[ \"$*\" = '-g -c m.c' ] || exit 0\n"
                + afterwards
                + "\n");
  }

  @Test
  void keysWhatItSourcesRunsAndLooksForInVain() {
    Project p =
        wrapped(". ./settings; [ ! -e marker ] || echo marked; [ -z \"$STRIP\" ] || bin/finish")
            .write("settings", "STRIP=\n")
            .write("bin/finish", "#!/bin/sh\nstrip -g m.o\n");

    p.caches(COMMAND);
    p.write("settings", "STRIP=yes\n").caches(COMMAND);
    p.write("bin/finish", "#!/bin/sh\necho \"$GREETING\"\n").misses(COMMAND);
    p.misses("GREETING=hello " + COMMAND);
    p.hits("GREETING=hello OUR_PIPELINE_RUN=2 " + COMMAND);
    p.write("marker", "").misses(COMMAND);
  }

  @Test
  void keysWhetherAFileCanBeRun() {
    Project p = wrapped("[ ! -x hook ] || ./hook").write("hook", "#!/bin/sh\necho hooked\n");
    p.sh("chmod -x hook");
    p.caches(COMMAND);
    p.sh("chmod +x hook");
    p.misses(COMMAND);
  }

  @Test
  void keysALinkThatItReads() {
    Project p = wrapped("readlink chosen").write("one", "").write("two", "");
    p.sh("ln -s one chosen");
    p.caches(COMMAND);
    p.sh("ln -sf two chosen");
    p.misses(COMMAND);
  }

  @ParameterizedTest
  @CsvSource({
    "echo done > log, also wrote",
    "rm m.c.old, also deleted",
    "chmod 600 m.o, set the mode",
    "read -r word || true, read /dev/stdin",
    "umask 077, set the mode",
    "date +%Y, asked for the time"
  })
  void storesNothingThatAHitCouldNotRepeat(String afterwards, String cause) {
    Project p = wrapped(afterwards).write("m.c.old", "");
    p.misses(COMMAND + " < /dev/null");
    assertThat(p.count("not_stored")).isOne();
    assertThat(p.sh("tail -1 \"$ONCE_DIR/once.log\"")).contains(cause);
  }

  @Test
  void letsAProcessThatItLeavesBehindGoOn() {
    Project p = wrapped("(read -r word < go; echo $word > answer) > /dev/null 2>&1 &");
    p.sh("mkfifo go answer");
    assertThat(p.outcomeOf(COMMAND)).isEqualTo("miss");
    assertThat(p.count("not_stored")).isOne();
    assertThat(p.sh("timeout 20 sh -c 'echo alive > go; cat answer'")).isEqualTo("alive\n");
  }
}
