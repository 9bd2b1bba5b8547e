package dev.once.deploy;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

/** Tests that share one agent, each with a project of its own and an empty cache. */
abstract class DifferentialTest {
  static final String USES_V = "#include \"v.h\"\nint v = V;\n";
  static final String WARNS = "int f(void) { int unused; return 1; }\n";

  static Machine machine;

  @BeforeAll
  static void createMachine() {
    machine = new Machine();
  }

  @AfterAll
  static void removeMachine() {
    machine.close();
  }

  static Project project(Family family) {
    return new Project(machine, family);
  }
}
