package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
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
  void explainsAMissByWhatOnlyTheTraceShows() {
    Project p =
        wrapped(". ./settings; [ ! -e marker ] || echo marked; : \"$FLAVOUR\"")
            .write("settings", "A=1\n");
    p.caches("FLAVOUR=plain " + COMMAND);
    p.misses("FLAVOUR=spicy " + COMMAND);
    assertThat(p.sh("once explain m.c"))
        .contains("the variable FLAVOUR changed")
        .doesNotContain("spicy");
    p.write("settings", "A=2\n").misses("FLAVOUR=spicy " + COMMAND);
    assertThat(p.sh("once explain m.c")).contains("the file settings changed");
    p.write("marker", "").misses("FLAVOUR=spicy " + COMMAND);
    assertThat(p.sh("once explain m.c")).contains("the file marker is now used");
  }

  @Test
  void listsNoArgumentThatItTriesAsAFile() {
    Project p =
        project(Family.GCC)
            .write("m.c", "int a;\n")
            .write(
                "bin/cc",
                """
                #!/bin/sh
                /usr/bin/gcc "$@" || exit
                [ "$1" = -g ] && [ $# = 4 ] || exit 0
                for word; do [ ! -f "$word" ] || echo "$word"; done
                """)
            .write(
                "inflate.py",
                """
                import pathlib, re, sys, zlib
                for file in pathlib.Path(sys.argv[1]).rglob('*'):
                    data = file.read_bytes() if file.is_file() else b''
                    for start in re.finditer(bytes([0x78, 0x9c]), data):
                        try:
                            print(zlib.decompressobj().decompress(data[start.start():][:99999]))
                        except zlib.error:
                            pass
                """);
    String command = COMMAND + " -DKEY=swordfish";
    p.caches(command);
    assertThat(p.sh("once flush >&2; python3 inflate.py \"$ONCE_DIR/store\""))
        .contains(p.top.getFileName() + "/bin/cc")
        .doesNotContain("swordfish");
    p.write("-DKEY=swordfish", "").misses(command);
  }

  @Test
  void readsTheModulesOfAPythonWrapper() {
    String helper =
        """
        'Adds nothing at compile time.'
        import os, sys
        if sys.argv[1:] == ['-g', '-c', 'm.c']:
            print(os.environ.get('GITHUB_SHA'), flush=True)
        os.execv('/usr/bin/gcc', ['/usr/bin/gcc'] + sys.argv[1:])
        """;
    Project p =
        project(Family.GCC)
            .write("m.c", "int a;\n")
            .write("bin/cc", "#!/usr/bin/python3\n'Runs at compile time.'\nimport helper\n")
            .write("bin/helper.py", helper);
    p.sh("/usr/bin/python3 -m compileall -q bin/helper.py");
    p.caches("GITHUB_SHA=1 " + COMMAND);
    p.hits("GITHUB_SHA=1 SYSTEM_JOBID=2 AWS_SESSION_TOKEN=3 " + COMMAND);
    p.misses("GITHUB_SHA=2 " + COMMAND);
    p.write("bin/helper.py", "import time\n" + helper);
    p.sh("/usr/bin/python3 -m compileall -fq bin/helper.py");
    p.misses(COMMAND);
    assertThat(p.count("not_stored")).isOne();
  }

  @Test
  void passesCcacheOverDespiteVariablesThatSetNothing() {
    project(Family.GCC)
        .write("m.c", "int a;\n")
        .export("CCACHE_VERSION=4.8 CCACHE_BASEDIR= CCACHE_DIR=$HOME/ccache")
        .caches("$LAUNCHER ccache gcc -c m.c");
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
    "echo $SECONDS, may ask for the time",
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
