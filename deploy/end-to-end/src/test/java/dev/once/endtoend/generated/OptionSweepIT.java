package dev.once.endtoend.generated;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.tools.compare.Subject;
import dev.once.tools.sweep.Sweep;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

/** A sample of {@code make test-options}. */
class OptionSweepIT {
  @BothCompilers
  void sampledOptionsMatchTheBareCompiler(Family family) {
    assertThat(sweep("--compilers=" + family.cc, "--of=compiler", "--sample=15"))
        .contains("15 taken", " 0 differences")
        .doesNotContain(" 0 cached");
  }

  @Test
  void sampledOptionsMatchTheBareLinkers() {
    assertThat(
            sweep(
                "--compilers=gcc",
                "--of=bfd,gold,lld,mold",
                "--only=^--?(Map|version-script|gc-sections)$"))
        .contains("with bfd", "with gold", "with lld", "with mold")
        .doesNotContain(" 0 cached", " 0 edits");
  }

  private static String sweep(String compilers, String programs, String choice) {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int status =
        Subject.commandLine(new Sweep())
            .setOut(writer)
            .setErr(writer)
            .execute(Machine.ONCE, "--seed=1", compilers, programs, choice);
    assertThat(status).as(output::toString).isZero();
    return output.toString();
  }
}
