package dev.once.agent.lint;

import dev.once.agent.scan.ScannedUnit;
import java.util.stream.Stream;

/** Is shown one unit after another, and keeps only what it needs of each. */
interface Check {
  void see(ScannedUnit unit);

  Stream<Warning> warnings();
}
