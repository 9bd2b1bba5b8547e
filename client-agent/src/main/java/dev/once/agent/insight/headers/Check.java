package dev.once.agent.insight.headers;

import java.util.stream.Stream;

/** Is shown one unit after another, and keeps only what it needs of each. */
interface Check {
  void see(ScannedUnit unit);

  Stream<Warning> warnings();
}
