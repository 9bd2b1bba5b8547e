package dev.once.tools.mutation;

import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Subject;
import dev.once.tools.differential.Failure;
import dev.once.tools.differential.HistoryCommand;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code make test-mutations}. */
@Command(
    name = "Mutations",
    mixinStandardHelpOptions = true,
    description =
        "Mutate real units, "
            + Histories.LENGTH
            + " times in each history, and compare each of Once's hits with the bare compiler."
            + " Exit with 1 if they differ, or if Once had no hit with some compiler, or none"
            + " after an unused header was included in optimised C.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class Mutations extends HistoryCommand {
  private static final String PRUNED = "after including an unused header in optimised C";

  @Option(
      names = "--corpus",
      split = ",",
      paramLabel = "NAME",
      description = "Take units only from these. There are ${COMPLETION-CANDIDATES}.")
  private Set<Corpus> corpora = EnumSet.allOf(Corpus.class);

  @Option(
      names = "--unpacked",
      paramLabel = "DIR",
      defaultValue = "target/corpus",
      description =
          "Keeps the kernel's sources, which scripts read too (default: ${DEFAULT-VALUE}).")
  private Path unpacked;

  public Mutations() {
    super("target/mutations");
  }

  public static void main(String[] args) {
    System.exit(Subject.commandLine(new Mutations()).execute(args));
  }

  @Override
  protected void play(List<Compiler> compilers, int stepsEach) throws IOException {
    Path once = subject.once();
    Set<Corpus> needed = needs(compilers);
    PrintWriter out = out();
    Tally tally = new Tally();
    try (Library library = new Library()) {
      library.stock(needed, unpacked);
      long next = subject.seed();
      for (Compiler compiler : compilers) {
        long seed = next;
        Histories histories = new Histories(compiler, unitsFor(compiler), library, tally);
        next +=
            subject.inEachJob(() -> histories.work(once, seed, stepsEach)).stream()
                .mapToInt(played -> played)
                .sum();
        Outcome sum = tally.of(compiler);
        out.printf(
            "%s: %d mutations, %d hits, %d differences%n",
            compiler.name(), sum.mutations(), sum.hits(), histories.failures.size());
        histories.passedOver.forEach(unit -> out.printf("  passed over %s%n", unit));
        for (Map.Entry<Failure, String> failure : histories.failures.entrySet()) {
          reproductions.keep(failure.getKey(), " (" + failure.getValue() + ")");
        }
        if (sum.hits() == 0) {
          failAsVacuous(compiler, "hit");
        }
        if (histories.pruned.get() > 0) {
          out.printf("  %d hits %s%n", histories.prunedHits.get(), PRUNED);
          if (histories.prunedHits.get() == 0) {
            failAsVacuous(compiler, "hit " + PRUNED);
          }
        }
      }
    }
    tally.print(out);
  }

  private List<Unit> unitsFor(Compiler compiler) {
    return Unit.ALL.stream()
        .filter(unit -> corpora.contains(unit.corpus()) && unit.suits(compiler))
        .toList();
  }

  /** The corpora that will be read, all of which must be installed. */
  private Set<Corpus> needs(List<Compiler> compilers) {
    Set<Corpus> needed = EnumSet.noneOf(Corpus.class);
    for (Compiler compiler : compilers) {
      subject.require(
          compiler.form() == Form.GNU || compiler.form() == Form.MICROSOFT,
          "--compilers: " + compiler.name() + " is not gcc, clang or clang-cl");
      subject.require(!unitsFor(compiler).isEmpty(), "--corpus has no unit for " + compiler.name());
      unitsFor(compiler).forEach(unit -> needed.add(unit.corpus()));
      if (compiler.form() == Form.MICROSOFT) {
        needed.add(Corpus.MINGW);
      }
    }
    if (needed.contains(Corpus.EXAMPLES)) {
      needed.add(Corpus.BOOST);
    }
    for (Corpus corpus : needed) {
      subject.require(
          Files.exists(Path.of(corpus.installed)),
          "The corpus " + corpus + " needs Debian's " + corpus.debianPackage);
    }
    return needed;
  }
}
