package dev.once.endtoend.generated;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import dev.once.tools.compare.Subject;
import dev.once.tools.fleet.Fleets;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

/** A slice of {@code make test-explanations}. */
class GeneratedFleetIT {
  @Test
  void explanationsNameWhatWasChanged() {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int status =
        Subject.commandLine(new Fleets())
            .setOut(writer)
            .setErr(writer)
            .execute(Machine.ONCE, "--seed=1", "--misses=1", "--compiles=110");
    assertThat(status).as(output::toString).isZero();
  }
}
