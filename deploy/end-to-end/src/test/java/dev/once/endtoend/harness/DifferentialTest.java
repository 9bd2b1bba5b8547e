package dev.once.endtoend.harness;

/** Tests that share one agent, each with a project of its own and an empty cache. */
public abstract class DifferentialTest {
  protected static final String USES_V = "#include \"v.h\"\nint v = V;\n";
  protected static final String WARNS = "int f(void) { int unused; return 1; }\n";

  protected static final Machine machine = Machine.shared();

  protected static Project project(Family family) {
    return new Project(machine, family);
  }
}
