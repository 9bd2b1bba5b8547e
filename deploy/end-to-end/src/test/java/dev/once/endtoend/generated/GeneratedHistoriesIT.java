package dev.once.endtoend.generated;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.tools.compare.Subject;
import dev.once.tools.differential.Differential;
import java.io.PrintWriter;
import java.io.StringWriter;

/** A slice of {@code make test-differential}. A failure leaves a script in target/differential. */
class GeneratedHistoriesIT {
  @BothCompilers
  void everyStepMatchesTheBareCompiler(Family family) {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int status =
        Subject.commandLine(new Differential())
            .setOut(writer)
            .setErr(writer)
            .execute(
                Machine.ONCE, "--compilers=" + family.cc, "--seed=1", "--steps=90", "--shrink=1");
    assertThat(status).as(output::toString).isZero();
    assertThat(output.toString()).contains(" 0 differences");
  }
}
