package dev.once.agent.cli;

/**
 * What {@code once doctor} found of one thing.
 *
 * @param remedy empty if all is well
 */
record Finding(Level level, String subject, String detail, String remedy) {
  enum Level {
    OK,
    WARNING,
    PROBLEM
  }

  static Finding ok(String subject, String detail) {
    return new Finding(Level.OK, subject, detail, "");
  }

  static Finding warning(String subject, String detail, String remedy) {
    return new Finding(Level.WARNING, subject, detail, remedy);
  }

  static Finding problem(String subject, String detail, String remedy) {
    return new Finding(Level.PROBLEM, subject, detail, remedy);
  }
}
