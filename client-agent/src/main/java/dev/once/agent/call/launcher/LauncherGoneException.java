package dev.once.agent.call.launcher;

import java.io.IOException;

/** The launcher has exited, as after Ctrl-C, so there is nobody left to answer. */
public final class LauncherGoneException extends RuntimeException {
  private static final long serialVersionUID = 1;

  LauncherGoneException(IOException cause) {
    super(cause);
  }
}
