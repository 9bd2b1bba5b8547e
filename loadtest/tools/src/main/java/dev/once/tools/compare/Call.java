package dev.once.tools.compare;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * A command as a build would run it.
 *
 * @param variables each as {@code NAME=value}
 */
public record Call(Path directory, List<String> variables, List<String> command) {
  /** The same call, with these words before the command. */
  public Call behind(List<String> launcher) {
    return new Call(
        directory, variables, Stream.concat(launcher.stream(), command.stream()).toList());
  }
}
