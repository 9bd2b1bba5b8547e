package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Subject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that plays histories, and fails if one shows a difference or none could have. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public abstract class HistoryCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin protected Subject subject;
  @Mixin protected final Reproductions reproductions;

  @Option(
      names = "--steps",
      paramLabel = "N",
      defaultValue = "2000",
      description =
          "Shared among the compilers, and rounded up to whole histories, whose seeds count up from"
              + " --seed (default: ${DEFAULT-VALUE}).")
  private int steps;

  private boolean vacuous;

  protected HistoryCommand(String defaultFolder) {
    reproductions = new Reproductions(defaultFolder);
  }

  /** Plays at least so many steps with each compiler, and keeps the reproductions of failures. */
  protected abstract void play(List<Compiler> compilers, int stepsEach) throws IOException;

  @Override
  public final Integer call() throws IOException {
    subject.require(steps > 0, "--steps must be at least 1");
    reproductions.validate(subject);
    List<Compiler> compilers = subject.compilers();
    play(compilers, (steps - 1) / compilers.size() + 1);
    reproductions.shrink(subject.once());
    return reproductions.isEmpty() && !vacuous ? 0 : 1;
  }

  protected final void failAsVacuous(Compiler compiler, String missing) {
    out().printf("%s: vacuous, with no %s%n", compiler.name(), missing);
    vacuous = true;
  }

  protected final PrintWriter out() {
    return spec.commandLine().getOut();
  }
}
