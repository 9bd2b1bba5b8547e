package dev.once.tools.bench;

import static java.util.Objects.requireNonNull;

import com.google.common.io.Closer;
import dev.once.tools.bench.Checkout.Commit;
import dev.once.tools.compare.Compiler;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code make bench-history}. */
@Command(
    name = "History",
    mixinStandardHelpOptions = true,
    sortOptions = false,
    description = {
      "Build each commit of a git repository from clean, with each tool in turn, and compare every"
          + " *.o with the bare compiler's. Exit with 1 if Once's differs, or if a build fails.",
      "With ccache among the tools, the bare compiler builds only the first commit. Later it is asked"
          + " where ccache hit by preprocessed text, or where a tool's objects differ from ccache's.",
      "The commands run in a clone's top folder, and must leave their objects below it. They get"
          + " $JOBS, $LAUNCHER (empty for the bare compiler), $CC and $CXX. The last two begin with"
          + " the launcher, unless a command names LAUNCHER."
    })
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class History implements Callable<Integer> {
  private static final String OTHER = "other";
  private static final List<String> TOOLS =
      List.of(Bare.NAME, Ccache.NAME, Sccache.NAME, Once.NAME);
  private static final int DEFAULT_COUNT = 20;

  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "PATH_OF_ONCE", description = "The launcher to measure.")
  private Path once;

  @Option(
      names = "--repository",
      required = true,
      paramLabel = "DIR",
      description = "It is only read. Submodules are not checked out.")
  private Path repository;

  @Option(
      names = "--range",
      paramLabel = "RANGE",
      defaultValue = "HEAD",
      description = "A revision, or a range such as v1..v2. Only first parents are followed.")
  private String range;

  @Option(
      names = "--count",
      paramLabel = "N",
      description = "Take the last N commits (default: all of a range A..B, or else 20).")
  private @Nullable Integer count;

  @Option(
      names = "--path",
      paramLabel = "PATHSPEC",
      description = "Take only commits that touch one of these. It may be repeated.")
  private List<String> paths = new ArrayList<>();

  @Option(
      names = "--keep",
      paramLabel = "PATTERN",
      description =
          "Untracked files that cleaning spares, as in .gitignore, such as the results of"
              + " configure's checks. It may be repeated.")
  private List<String> kept = new ArrayList<>();

  @Option(
      names = "--configure",
      paramLabel = "SHELL",
      description = "Runs before every build, and is not timed.")
  private String configure = "";

  @Option(names = "--build", required = true, paramLabel = "SHELL", description = "Is timed.")
  private String build;

  @Option(names = "--jobs", paramLabel = "N", description = "For $JOBS (default: one a core).")
  private int jobs = Runtime.getRuntime().availableProcessors();

  @Option(names = "--cc", paramLabel = "NAME", description = "For $CC (default: gcc).")
  private String cc = "gcc";

  @Option(names = "--cxx", paramLabel = "NAME", description = "For $CXX (default: g++).")
  private String cxx = "g++";

  @Option(
      names = "--tools",
      split = ",",
      paramLabel = "NAME",
      description = "Of bare, ccache, sccache and once (default: all that are installed).")
  private List<String> chosen = new ArrayList<>();

  @Option(
      names = "--other-once",
      paramLabel = "PATH",
      description =
          "The launcher of a second distribution, which takes part as the peer \"other\".")
  private @Nullable Path other;

  @Option(names = "--always-bare", description = "Time the bare compiler at every commit.")
  private boolean alwaysBare;

  @Option(
      names = "--new-agents",
      description = "Start Once's agent anew at every commit, and not only at the first.")
  private boolean newAgents;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description =
          "How often the last commit is rebuilt, and built on a new machine (default: 3). 0 leaves"
              + " both out.")
  private int rounds = 3;

  @Option(names = "--no-server", description = "Leave out the new machine, which needs nginx.")
  private boolean noServer;

  public static void main(String[] args) {
    System.exit(commandLine().execute(args));
  }

  /** It reports a failure to run by its message alone. */
  public static CommandLine commandLine() {
    return new CommandLine(new History())
        .setOverwrittenOptionsAllowed(true)
        .setExecutionExceptionHandler(
            (e, line, parsed) -> {
              if (!(e instanceof IOException)) {
                throw e;
              }
              line.getErr().println(e.getMessage());
              return 1;
            });
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    Set<String> names = toolNames();
    validate(names);
    PrintWriter out = spec.commandLine().getOut();
    try (Workspace work = new Workspace(launcher(once));
        Closer closer = Closer.create()) {
      Checkout checkout = new Checkout(work, repository.toAbsolutePath(), kept);
      int unsaid = range.contains("..") ? Integer.MAX_VALUE : DEFAULT_COUNT;
      List<Commit> commits = checkout.commits(range, count == null ? unsaid : count, paths);
      List<Tool> tools = new ArrayList<>();
      for (String name : names) {
        Tool tool = start(name, work);
        closer.register(tool::close);
        tools.add(tool);
        out.println(name + ": " + tool.version());
      }
      CleanBuilder builder =
          new CleanBuilder(work, checkout, new Recipe(configure, build, cc, cxx, jobs));
      ObjectCheck check = new ObjectCheck(builder, new Bare(work, cc), out);
      HistoryReplay replay = new HistoryReplay(tools, builder, check, out);
      replay.commits(commits, newAgents, alwaysBare);
      Commit last = commits.get(commits.size() - 1);
      replay.rebuild(last, rounds);
      if (usesServers()) {
        replay.newMachine(last, rounds);
      }
      check.print();
      return check.foundDifferenceIn(Once.NAME) ? 1 : 0;
    }
  }

  private boolean usesServers() {
    return rounds > 0 && !noServer;
  }

  private Set<String> toolNames() {
    Set<String> names = new LinkedHashSet<>(chosen.isEmpty() ? TOOLS : chosen);
    for (String name : names) {
      require(TOOLS.contains(name), "--tools: " + name + " is none of " + TOOLS);
    }
    for (String peer : List.of(Ccache.NAME, Sccache.NAME)) {
      if (names.contains(peer) && Compiler.locate(peer).isEmpty()) {
        require(chosen.isEmpty(), peer + " is not on PATH");
        spec.commandLine().getOut().println(peer + ": not on PATH, and left out");
        names.remove(peer);
      }
    }
    if (other != null) {
      names.add(OTHER);
    }
    return names;
  }

  private void validate(Set<String> names) {
    require(count == null || count > 0, "--count must be at least 1");
    require(jobs > 0, "--jobs must be at least 1");
    require(rounds >= 0, "--rounds must be at least 0");
    require(!build.isBlank(), "--build is empty");
    for (String program : List.of("git", cc, cxx)) {
      require(Compiler.locate(program).isPresent(), program + " is not on PATH");
    }
    require(
        !usesServers() || !names.contains(Ccache.NAME) || Files.isExecutable(Nginx.PROGRAM),
        "ccache's server is " + Nginx.PROGRAM + ". Install it, or pass --no-server.");
  }

  private Tool start(String name, Workspace work) throws IOException {
    return switch (name) {
      case Bare.NAME -> new Bare(work, cc);
      case Ccache.NAME -> new Ccache(work);
      case Sccache.NAME -> new Sccache(work);
      case Once.NAME -> new Once(work, name, work.once);
      default -> new Once(work, name, launcher(requireNonNull(other)));
    };
  }

  private String launcher(Path path) {
    require(Files.isRegularFile(path) && Files.isExecutable(path), path + " is not a program");
    String absolute = path.toAbsolutePath().toString();
    require(!absolute.matches("(?s).*\\s.*"), "builds would split " + absolute + " at its blanks");
    return absolute;
  }

  private void require(boolean condition, String complaint) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), complaint);
    }
  }
}
