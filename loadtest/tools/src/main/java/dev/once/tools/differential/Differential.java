package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Counts;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Subject;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code make test-differential}. */
@Command(
    name = "Differential",
    mixinStandardHelpOptions = true,
    description =
        "Compile generated histories bare and through Once. Exit with 1 if they differ, or if Once"
            + " had no hit, none of a link, none after some kind of move or edit, or used no automatic PCH with GCC.")
public final class Differential extends HistoryCommand {
  @Option(
      names = "--themes",
      split = ",",
      paramLabel = "THEME",
      description = "Skip histories with other themes. There are ${COMPLETION-CANDIDATES}.")
  private Set<Theme> themes = EnumSet.allOf(Theme.class);

  public Differential() {
    super("target/differential");
  }

  public static void main(String[] args) {
    System.exit(Subject.commandLine(new Differential()).execute(args));
  }

  @Override
  protected void play(List<Compiler> compilers, int stepsEach) throws IOException {
    for (Compiler compiler : compilers) {
      subject.require(
          themes.stream().anyMatch(theme -> theme.suits(compiler)),
          "--themes: none of them is for " + compiler.name());
      Campaign campaign = new Campaign(subject.once(), compiler, subject.seed(), stepsEach, themes);
      Counts counts = subject.inEachJob(campaign::work).stream().reduce(Counts.NONE, Counts::plus);
      summarize(compiler, campaign, counts);
      if (counts.linkHits() == 0
          && themes.stream().anyMatch(theme -> theme.links() && theme.suits(compiler))) {
        failAsVacuous(compiler, "hit of a link");
      }
      if (counts.hits() == 0 && !themes.stream().allMatch(Theme::links)) {
        failAsVacuous(compiler, "hit");
      } else if (compiler.isGcc()
          && compiler.form() == Form.GNU
          && themes.contains(Theme.PRECOMPILED)
          && counts.pchUses() == 0) {
        failAsVacuous(compiler, "use of a PCH");
      }
      for (Sharing kind : Sharing.values()) {
        if (kind.isExpectedOf(compiler) && themes.contains(kind.theme)) {
          int count = campaign.shared.count(kind);
          out().printf("  %d %ss %s%n", count, kind.event(), kind.description);
          if (count == 0) {
            failAsVacuous(compiler, kind.event() + " " + kind.description);
          }
        }
      }
      for (Failure failure : campaign.failures) {
        reproductions.keep(failure, "");
      }
    }
  }

  private void summarize(Compiler compiler, Campaign campaign, Counts counts) {
    out()
        .printf(
            "%s: %d steps, %d hits (%d remote), %d misses, %d link hits, %d link misses,"
                + " %d bypasses, %d failed compiles, %d PCH uses, %d not comparable, %d differences%n",
            compiler.name(),
            campaign.steps.get(),
            counts.hits(),
            counts.remoteHits(),
            counts.misses(),
            counts.linkHits(),
            counts.linkMisses(),
            counts.bypasses(),
            counts.failed(),
            counts.pchUses(),
            campaign.incomparable.get(),
            campaign.failures.size());
  }
}
