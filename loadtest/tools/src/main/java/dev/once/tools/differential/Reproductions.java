package dev.once.tools.differential;

import dev.once.tools.compare.Subject;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Reports failures and keeps a script for each, with the options that govern this. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class Reproductions {
  @Spec(Spec.Target.MIXEE)
  private CommandSpec spec;

  @Option(
      names = "--failures",
      paramLabel = "DIR",
      description = "Gets a script for each difference (default: ${DEFAULT-VALUE}).")
  private Path folder;

  @Option(
      names = "--shrink",
      paramLabel = "N",
      defaultValue = "3",
      description =
          "Shrink this many failures, and save the rest whole (default: ${DEFAULT-VALUE}).")
  private int toShrink;

  @Option(
      names = "--trials",
      paramLabel = "N",
      defaultValue = "250",
      description = "The most replays that shrinking one may take (default: ${DEFAULT-VALUE}).")
  private int trials;

  private final List<Failure> failures = new ArrayList<>();

  public Reproductions(String defaultFolder) {
    folder = Path.of(defaultFolder);
  }

  public void validate(Subject subject) {
    subject.require(toShrink >= 0 && trials >= 0, "--shrink and --trials must not be negative");
    subject.require(
        Files.isDirectory(folder) || !Files.exists(folder),
        "--failures: " + folder + " is not a directory");
  }

  public boolean isEmpty() {
    return failures.isEmpty();
  }

  /** The circumstances are printed straight after the step's number. */
  public void keep(Failure failure, String circumstances) throws IOException {
    out()
        .printf(
            "  seed %d, step %d%s: %s: %s%n",
            failure.seed(),
            failure.steps(),
            circumstances,
            failure.difference(),
            save(failure, failure.history()));
    failures.add(failure);
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  public void shrink(Path once) throws IOException {
    for (Failure failure : failures.subList(0, Math.min(toShrink, failures.size()))) {
      shrink(once, failure);
    }
  }

  private void shrink(Path once, Failure failure) throws IOException {
    try (Site site = new Site(once)) {
      Shrinker.Trial trial = history -> failure.recursIn(site, history);
      if (!trial.fails(failure.history())) {
        out().printf("%s is left whole: it did not fail again%n", scriptOf(failure));
        return;
      }
      List<Operation> small = Shrinker.shrink(failure.history(), trial, trials);
      out()
          .printf(
              "%s is shrunk from %d operations to %d%n",
              save(failure, small), failure.history().size(), small.size());
    }
  }

  private Path scriptOf(Failure failure) {
    return folder.resolve(
        failure.compiler().name().replaceFirst("^/", "").replace('/', '-')
            + "-"
            + failure.seed()
            + ".sh");
  }

  private Path save(Failure failure, List<Operation> history) throws IOException {
    Files.createDirectories(folder);
    String title =
        "With %s and seed %d, at step %d: %s."
            .formatted(
                failure.compiler().name(), failure.seed(), failure.steps(), failure.difference());
    Script.write(scriptOf(failure), title, history);
    return scriptOf(failure);
  }
}
