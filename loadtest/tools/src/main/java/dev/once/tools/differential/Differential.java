package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Counts;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Subject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code make test-differential}. */
@Command(
    name = "Differential",
    mixinStandardHelpOptions = true,
    description =
        "Compile generated histories bare and through Once. Exit with 1 if they differ, or if Once"
            + " had no hit, or used no automatic PCH with GCC.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class Differential implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private Subject subject;
  @Mixin private final Reproductions reproductions = new Reproductions("target/differential");

  @Option(
      names = "--steps",
      paramLabel = "N",
      defaultValue = "2000",
      description =
          "Shared among the compilers, and rounded up to whole histories, whose seeds count up from"
              + " --seed (default: ${DEFAULT-VALUE}).")
  private int steps;

  @Option(
      names = "--themes",
      split = ",",
      paramLabel = "THEME",
      description = "Skip histories with other themes. There are ${COMPLETION-CANDIDATES}.")
  private Set<Theme> themes = EnumSet.allOf(Theme.class);

  public static void main(String[] args) {
    System.exit(Subject.commandLine(new Differential()).execute(args));
  }

  @Override
  public Integer call() throws IOException {
    subject.require(steps > 0, "--steps must be at least 1");
    reproductions.validate(subject);
    List<Compiler> compilers = subject.compilers();
    boolean vacuous = false;
    for (Compiler compiler : compilers) {
      int share = (steps - 1) / compilers.size() + 1;
      Campaign campaign = new Campaign(subject.once(), compiler, subject.seed(), share, themes);
      Counts counts = subject.inEachJob(campaign::work).stream().reduce(Counts.NONE, Counts::plus);
      summarize(compiler, campaign, counts);
      if (counts.hits() == 0
          || (compiler.isGcc()
              && compiler.form() == Form.GNU
              && themes.contains(Theme.PRECOMPILED)
              && counts.pchUses() == 0)) {
        out()
            .printf(
                "%s: vacuous, with no %s%n",
                compiler.name(), counts.hits() == 0 ? "hit" : "use of a PCH");
        vacuous = true;
      }
      for (Failure failure : campaign.failures) {
        reproductions.keep(failure, "");
      }
    }
    reproductions.shrink(subject.once());
    return reproductions.isEmpty() && !vacuous ? 0 : 1;
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }

  private void summarize(Compiler compiler, Campaign campaign, Counts counts) {
    out()
        .printf(
            "%s: %d steps, %d hits (%d remote), %d misses, %d bypasses, %d failed compiles,"
                + " %d PCH uses, %d not comparable, %d differences%n",
            compiler.name(),
            campaign.steps.get(),
            counts.hits(),
            counts.remoteHits(),
            counts.misses(),
            counts.bypasses(),
            counts.failed(),
            counts.pchUses(),
            campaign.incomparable.get(),
            campaign.failures.size());
  }
}
