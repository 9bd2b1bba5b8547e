package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that change without a trace in their status, or only while the compiler runs. */
class ChangingFilesIT {
  /** Sets N to 2 and then to 3 through one map, with a compile after each. */
  private static final String WRITES_THROUGH_MAP =
      """
      import ctypes, mmap, os, subprocess, time
      libc = ctypes.CDLL(None)
      libc.mmap.restype = ctypes.c_void_p
      def compile():
          time.sleep(0.1)
          subprocess.run("once gcc -Iinc -c m.c; gcc m.o; ./a.out; echo $?", shell=True)
      compile()
      file = os.open("inc/n.h", os.O_RDWR)
      text = (ctypes.c_char * 12).from_address(libc.mmap(None, 12, 3, mmap.MAP_SHARED, file, 0))
      os.close(file)
      for digit in (b"2", b"3"):
          assert text[0] == b"#"
          text[10] = digit
          compile()
      """;

  @AutoClose private final Machine machine = Machine.warm();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "true",
        "mount -t tmpfs tmpfs inc",
        "mkdir all; mount -t tmpfs tmpfs all; mkdir all/{low,up,work}; mount -t overlay overlay -o lowerdir=all/low,upperdir=all/up,workdir=all/work inc"
      })
  void seesAWriteThroughAMemoryMap(String mount) {
    machine.write("m.c", "#include <n.h>\nint main(void) { return N; }\n");
    machine.write("write.py", WRITES_THROUGH_MAP);
    machine.write(
        "script",
        "trap 'once agent stop > /dev/null' EXIT; mkdir inc; "
            + mount
            + "; echo '#define N 1' > inc/n.h; python3 write.py");

    assertThat(machine.succeed("unshare -rm bash -e script")).isEqualTo("1\n2\n3\n");
  }

  /** The compiler proper has the header put in place for just as long as it runs. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "'' | #include <n.h>",
        "'' | const char *day = __DATE__;@#include <n.h>",
        "-MMD | #if __has_include(<other.h>)@#define N 2@#else@#define N 1@#endif",
        "-flto -ffat-lto-objects | const char *day = __DATE__;@#include <n.h>",
        "'' | #if __COUNTER__ == 0@#include <n.h>@#endif",
        "-frecord-gcc-switches | #if __COUNTER__ == 0@#include <n.h>@#endif"
      })
  void storesNothingIfAHeaderCameAndWent(String options, String code) {
    machine.write("m.c", code.replace('@', '\n') + "\nint main(void) { return N; }\n");
    machine.write("second/n.h", "#define N 1\n");
    machine.write(
        "race.c",
        """
        #define _GNU_SOURCE
        #include <errno.h>
        #include <string.h>
        #include <unistd.h>
        static int racing;
        __attribute__((constructor)) static void before(int count, char **words) {
          racing = !strcmp(program_invocation_short_name, "cc1") && strcmp(words[1], "-E");
          racing = racing && !link("race", "first/n.h") && !link("race", "first/other.h");
        }
        __attribute__((destructor)) static void after(void) {
          if (racing) unlink("first/n.h"), unlink("first/other.h"), unlink("race");
        }
        """);
    String compile =
        "LD_PRELOAD=$PWD/race.so once gcc -Ifirst -Isecond "
            + options
            + " -c m.c; gcc m.o; ./a.out || echo $?; ";

    assertThat(
            machine.succeed(
                "gcc -shared -fPIC race.c -o race.so; mkdir first; echo '#define N 2' > race; once agent start > /dev/null; sleep 0.1; "
                    + compile
                    + compile))
        .isEqualTo("2\n1\n");
    assertThat(machine.count("not_stored")).as(machine::log).isOne();
  }

  /** As NFS does, this file system answers for a file's status from memory, and opens it afresh. */
  @Test
  void seesAnEditThatCachedAttributesHide() {
    machine.write("m.c", "#include <n.h>\nint main(void) { return N; }\n");
    machine.write(
        "script",
        """
     trap 'once agent stop > /dev/null; umount inc' EXIT
     compile() { sleep 0.1; once gcc -Iinc -c m.c; gcc m.o; ./a.out || echo $?; }
     mkdir server inc; echo '#define N 1' > server/n.h
     bindfs --no-allow-other --ctime-from-mtime -o attr_timeout=600,entry_timeout=600 server inc
     touch -d '1 hour ago' server/n.h; compile; compile
     echo '#define N 2' > server/n.h; compile
     """);

    assertThat(machine.succeed("unshare -rm bash -e script")).isEqualTo("1\n1\n2\n");
  }
}
