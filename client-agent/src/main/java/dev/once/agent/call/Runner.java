package dev.once.agent.call;

import java.util.List;

/** Runs programs in a caller's directory and environment, out of the caller's sight. */
public interface Runner {
  /**
   * Runs a program to its end.
   *
   * @param arguments starting with the program's name
   * @param environmentChanges NAME=VALUE to set a variable, NAME to remove it
   */
  default RunResult ask(
      String program, List<String> arguments, List<String> environmentChanges, String stdin) {
    return askIn("", program, arguments, environmentChanges, stdin);
  }

  /**
   * The same in another directory, unless that is empty. The program's path must then be absolute.
   */
  RunResult askIn(
      String directory,
      String program,
      List<String> arguments,
      List<String> environmentChanges,
      String stdin);
}
