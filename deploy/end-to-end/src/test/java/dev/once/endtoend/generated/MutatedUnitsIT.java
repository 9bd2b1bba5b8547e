package dev.once.endtoend.generated;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.tools.compare.Subject;
import dev.once.tools.mutation.Mutations;
import java.io.PrintWriter;
import java.io.StringWriter;

/** A slice of {@code make test-mutations}. A failure leaves a script in target/mutations. */
class MutatedUnitsIT {
  @BothCompilers
  void everyHitMatchesTheBareCompiler(Family family) {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int status =
        Subject.commandLine(new Mutations())
            .setOut(writer)
            .setErr(writer)
            .execute(
                Machine.ONCE,
                "--compilers=" + family.cc,
                "--corpus=boost,libstdcxx",
                "--seed=1",
                "--steps=50",
                "--shrink=1");
    assertThat(status).as(output::toString).isZero();
    assertThat(output.toString()).contains(": 50 mutations", " 0 differences");
  }
}
