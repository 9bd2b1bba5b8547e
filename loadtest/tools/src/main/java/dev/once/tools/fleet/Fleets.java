package dev.once.tools.fleet;

import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Subject;
import dev.once.tools.fleet.Job.Role;
import dev.once.tools.process.Commands;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code make test-explanations}. */
@Command(
    name = "Fleets",
    mixinStandardHelpOptions = true,
    description =
        "Play the builds of generated fleets. Exit with 1 if an explanation of a miss is false, if"
            + " under 99%% name what was changed, or if no hit came from a hint.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class Fleets implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private Subject subject;

  @Option(
      names = "--misses",
      paramLabel = "N",
      defaultValue = "2000",
      description =
          "Start fleets, whose seeds count up from --seed, until so many misses have had a known"
              + " change (default: ${DEFAULT-VALUE}).")
  private int misses;

  @Option(
      names = "--compiles",
      paramLabel = "N",
      defaultValue = "320",
      description = "In each fleet, rounded up to whole builds (default: ${DEFAULT-VALUE}).")
  private int compiles;

  @Option(
      names = "--private-keys",
      description =
          "Leave share_keys off, so that the laptop and pull requests cannot compare values.")
  private boolean privateKeys;

  @Option(names = "--verbose", description = "Print every build, and what Once says of it.")
  private boolean verbose;

  private final Tally tally = new Tally();
  private final AtomicLong started = new AtomicLong();

  public static void main(String[] args) {
    System.exit(Subject.commandLine(new Fleets()).execute(args));
  }

  @Override
  public Integer call() throws IOException {
    subject.require(misses > 0 && compiles > 0, "--misses and --compiles must be at least 1");
    List<Compiler> compilers = subject.compilers();
    subject.require(
        compilers.stream().allMatch(compiler -> compiler.form() == Form.GNU),
        "--compilers: only GCC and Clang are for fleets");
    try (Scratch scratch = new Scratch()) {
      Path file = scratch.path.resolve("tokens");
      String once = subject.once().toString();
      Map<Role, String> tokens =
          Map.of(
              Role.TRUSTED, Commands.addToken(once, file, "--role write main"),
              Role.SCOPED, Commands.addToken(once, file, "--role write --scope pr pull"),
              Role.LAPTOP, Commands.addToken(once, file, "--role read laptop"));
      subject.inEachJob(() -> work(compilers.stream().map(Compiler::cc).toList(), file, tokens));
    }
    tally.print(out());
    return tally.passes() ? 0 : 1;
  }

  /** Agents serve one fleet after another, since starting one takes as long as several builds. */
  private Tally work(List<String> compilers, Path tokenFile, Map<Role, String> tokens)
      throws IOException {
    try (Machine runner = new Machine(subject.once());
        Machine laptop = new Machine(subject.once())) {
      // Fleets too short to have a change must not go on for ever.
      for (long n = started.getAndIncrement();
          n < misses && tally.missesWithChange() < misses;
          n = started.getAndIncrement()) {
        long seed = subject.seed() + n;
        try (Scratch top = new Scratch();
            ServerProcess server =
                ServerProcess.start(
                    subject.once().toString(),
                    top.path.resolve("server"),
                    0,
                    List.of("--tokens", tokenFile.toString()))) {
          new Fleet(
                  seed,
                  runner,
                  laptop,
                  List.of("ONCE_REMOTE=" + server.grpc, "ONCE_SHARE_KEYS=" + !privateKeys),
                  tokens,
                  tally,
                  text -> out().println(text.replace(top.path + "/", "")))
              .play(Schedule.of(seed, compiles, compilers, top.path), verbose);
        }
      }
      tally.addHitsFromHints(runner.hitsFromHints());
    }
    return tally;
  }

  private PrintWriter out() {
    return spec.commandLine().getOut();
  }
}
