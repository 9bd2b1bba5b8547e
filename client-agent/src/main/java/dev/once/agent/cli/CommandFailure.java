package dev.once.agent.cli;

/** Ends a command with a message and exit status 1. */
final class CommandFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  CommandFailure(String message) {
    super(message);
  }
}
