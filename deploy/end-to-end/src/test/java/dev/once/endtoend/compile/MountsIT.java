package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The agent keeps much-used headers open, which must neither hide a mount nor hinder one. */
class MountsIT {
  @AutoClose private final Machine machine = new Machine();

  /** Runs a script with mounts and an agent of its own. "compile" prints the header's value. */
  private String withOwnMounts(String script) {
    machine.write("m.c", "#include <v.h>\n#include <w.h>\nint main(void) { return V; }\n");
    machine.write(
        "script",
        """
        trap 'once agent stop > /dev/null' EXIT
        headers() { echo "#define V $1" > inc/v.h; touch inc/w.h; sleep 0.1; }
        compile() { once gcc -Iinc -c m.c; gcc m.o; ./a.out || echo $?; }
        often() { for _ in $(seq 12); do compile; done | uniq; }
        mkdir inc
        """
            + script);
    return machine.succeed("unshare -rm bash -e script");
  }

  @Test
  void seesAFileMountedOverAHeader() {
    assertThat(
            withOwnMounts(
                """
                echo '#define V 2' > other.h; headers 1; often
                mount --bind other.h inc/v.h; often
                umount inc/v.h; compile
                """))
        .isEqualTo("1\n2\n1\n");
  }

  @Test
  void leavesTheHeadersFileSystemFreeToUnmount() {
    assertThat(
            withOwnMounts(
                """
                headers 1; mount -t tmpfs tmpfs inc; headers 2; often
                umount inc; compile
                """))
        .isEqualTo("2\n1\n");
  }
}
