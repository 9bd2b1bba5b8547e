package dev.once.tools.sweep;

import com.google.common.collect.Lists;
import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Counts;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Subject;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code make test-options}. */
@Command(
    name = "Sweep",
    mixinStandardHelpOptions = true,
    description =
        "Build a probe with each option that the compilers and linkers list, bare and through Once."
            + " Exit with 1 if they differ, or if Once had no hit, or none after some kind of move.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class Sweep implements Callable<Integer> {
  /** Enough to fill groups, and few enough that the jobs end together. */
  private static final int BATCH = 300;

  private static final String COMPILER = "compiler";

  @Spec private CommandSpec spec;
  @Mixin private Subject subject;

  @Option(
      names = "--only",
      paramLabel = "REGEX",
      defaultValue = "",
      description = "Take only the options in which this is found.")
  private Pattern only;

  @Option(
      names = "--sample",
      paramLabel = "N",
      description = "Take only this many of each program's, chosen by --seed.")
  private int sample = Integer.MAX_VALUE;

  @Option(
      names = "--of",
      split = ",",
      paramLabel = "PROGRAM",
      defaultValue = "compiler,bfd,gold,lld,mold",
      description = "Whose options to take, through each compiler (default: ${DEFAULT-VALUE}).")
  private List<String> programs;

  public static void main(String[] args) {
    System.exit(Subject.commandLine(new Sweep()).execute(args));
  }

  @Override
  public Integer call() throws IOException {
    subject.require(sample > 0, "--sample must be at least 1");
    subject.requireProgram("strace");
    List<String> linkers = programs.stream().filter(name -> !name.equals(COMPILER)).toList();
    boolean sound = true;
    for (Compiler compiler : subject.compilers()) {
      if (programs.contains(COMPILER)) {
        sound &= sweep(compiler);
      }
      if (compiler.form() == Form.GNU && !linkers.isEmpty()) {
        PrintWriter out = spec.commandLine().getOut();
        sound &= new LinkerSweep(subject, compiler, only.asPredicate(), sample, out).run(linkers);
      } else {
        subject.require(programs.contains(COMPILER), "--of: " + compiler.name() + " has no linker");
      }
    }
    return sound ? 0 : 1;
  }

  private boolean sweep(Compiler compiler) throws IOException {
    List<String> listed;
    try (Cache cache = new Cache(subject.once())) {
      listed = new ArrayList<>(new Listing(compiler, cache).options());
    }
    Collections.shuffle(listed, new Random(subject.seed()));
    List<String> taken = listed.stream().filter(only.asPredicate()).limit(sample).toList();
    Queue<List<String>> batches = new ConcurrentLinkedQueue<>(Lists.partition(taken, BATCH));
    Tally tally = new Tally();
    long hits =
        subject.inEachJob(() -> work(compiler, batches, tally)).stream()
            .mapToLong(Counts::hits)
            .sum();

    PrintWriter out = spec.commandLine().getOut();
    out.printf(
        "%s: %d options listed, %d taken, %d rejected by the compiler; of the rest, with their"
            + " values, %d bypassed, %d cached (%d hits), %d not comparable, %d differences%n",
        compiler.name(),
        listed.size(),
        taken.size(),
        tally.rejected.get(),
        tally.bypassed.get(),
        tally.cached.get(),
        hits,
        tally.incomparable.size(),
        tally.differences.size());
    tally.incomparable.stream()
        .map(Spelling::toString)
        .sorted()
        .forEach(option -> out.printf("  not comparable: %s%n", option));
    tally.unshared.stream()
        .map(Spelling::toString)
        .sorted()
        .forEach(option -> out.printf("  not shared with prefix_map: %s%n", option));
    tally.differences.stream().sorted().forEach(difference -> out.printf("  %s%n", difference));
    List<String> lacking = new ArrayList<>(hits == 0 ? List.of("hit") : List.of());
    for (Journeys.Leg leg : Journeys.legsFor(compiler)) {
      out.printf("  %d hits %s%n", tally.hits.count(leg), leg.description);
      if (!tally.hits.contains(leg)) {
        lacking.add("hit " + leg.description);
      }
    }
    lacking.forEach(what -> out.printf("%s: vacuous, with no %s%n", compiler.name(), what));
    return lacking.isEmpty() && tally.differences.isEmpty();
  }

  private Counts work(Compiler compiler, Queue<List<String>> batches, Tally tally)
      throws IOException {
    try (Cache cache = new Cache(subject.once());
        Probe probe = new Probe(cache, compiler)) {
      // Otherwise strace would follow the launcher into the agent, and wait for it.
      cache.command(List.of("agent", "start"));
      // An option that is left out of the key then hits on this result.
      if (probe.traceOnce(List.of()).trace().showsBypass()) {
        throw new IOException("Once does not cache the probe: " + cache.lastLogLine());
      }
      Screening screening = new Screening(probe, new Listing(compiler, cache), tally);
      Groups groups = new Groups(probe, screening, tally);
      for (List<String> batch; (batch = batches.poll()) != null; ) {
        groups.examine(screening.screen(batch));
      }
      return cache.counts();
    }
  }
}
