package dev.once.agent.cli;

import dev.once.core.pages.Pages;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What every command below {@code once} has. */
@SuppressWarnings("NullAway.Init") // picocli fills the field.
abstract class Subcommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  final Context context() {
    return ((OnceCommand) spec.root().userObject()).context();
  }

  final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  final void warn(String message) {
    spec.commandLine().getErr().println("once: " + message);
  }

  final CommandLine.ParameterException misuse(String message) {
    return new CommandLine.ParameterException(spec.commandLine(), message);
  }

  final void printJson(Object value) throws IOException {
    out().println(Pages.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(value));
  }
}
