package dev.once.agent.family.gnu;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Enums;
import com.google.common.collect.Sets;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds out from the compiler whether options that nothing describes are mere switches. It compiles
 * a sample in an empty directory, without them and with them. A switch is accepted there, so it
 * needs no file; it looks for, writes and prints nothing more; and it is rejected once its end is
 * misspelt, so no part of it is a name of the caller's choosing.
 */
final class OptionTrials {
  /**
   * A path would be found from the empty directory too, and so might a name with an extension.
   * Microsoft's options start with a slash.
   */
  private static final Pattern NAMES_NO_FILE =
      Pattern.compile("(?:/(?=\\w))?(?:[\\w+=,:-]|(?<=\\d)\\.(?=\\d))*+");

  /** GCC says so even with -w. */
  private static final Pattern NO_EFFECT =
      Pattern.compile(".*warning.*(is valid for|is no longer supported).*\n");

  private static final String MISSPELLING = "once";
  private static final String SOURCE = "once-probe";
  private static final String CODE =
      """
      int once_data[4] = {1, 2};
      static int once_twice(int n) { return n + n; }
      int once_sum(int n) { int sum = 0; while (n--) sum += once_twice(once_data[n & 3]); return sum; }
      """;

  /**
   * @param kind the first bytes of the output
   */
  private record Outcome(boolean accepted, Set<String> files, String kind, String printed) {}

  private enum Verdict {
    SWITCHES(""),
    MAY_USE_FILES(""),
    REJECTED("the compiler does not accept"),
    ADDS_OUTPUT("writes or prints something of its own");

    /** Why no result could be stored or replayed, or nothing. */
    final String obstacle;

    Verdict(String obstacle) {
      this.obstacle = obstacle;
    }
  }

  private final ToolchainFiles toolchainFiles;
  private final Cache<List<?>, String> verdicts =
      Caffeine.newBuilder().maximumSize(1024).executor(Runnable::run).build();

  OptionTrials(ToolchainFiles toolchainFiles) {
    this.toolchainFiles = toolchainFiles;
  }

  /** Needs no compiler, so it comes before any is run. */
  static boolean mayNameFiles(Invocation invocation) {
    return invocation.all(Effect.UNDESCRIBED).stream()
        .anyMatch(
            option ->
                !option.words().stream().allMatch(NAMES_NO_FILE.asMatchPredicate())
                    || option.words().stream().skip(1).anyMatch(PathNames::isAbsolute));
  }

  /**
   * Throws {@link Bypass} if not even a trace would help. The toolchain is that of the call without
   * them.
   */
  boolean areSwitches(
      Call call, Invocation invocation, GnuToolchain toolchain, FileView files, Runner runner) {
    Trial trial = new Trial(files.absolute(call.program()), invocation, toolchain.family(), runner);
    ByteString id =
        new Hasher("option trial 2")
            .add(toolchain.programsDigest())
            .add(trial.command(invocation))
            .finish();
    // A verdict that was reached without tracing serves only other calls that cannot trace.
    boolean traces = toolchain.profile.getLookupsObserved();
    List<?> question = List.of(id, traces);
    String verdict =
        Optional.ofNullable(verdicts.getIfPresent(question))
            .or(() -> toolchainFiles.verdict(id))
            .orElseGet(
                () -> {
                  String reached = trial.run().name();
                  if (trial.isConclusive) {
                    toolchainFiles.writeVerdict(id, reached);
                  }
                  return reached;
                });
    if (trial.isConclusive || !traces) {
      verdicts.put(question, verdict);
    }
    files.adopt(List.of(), trial.isConclusive);
    String obstacle = Enums.getIfPresent(Verdict.class, verdict).or(Verdict.MAY_USE_FILES).obstacle;
    if (!obstacle.isEmpty()) {
      throw new Bypass(
          Reason.UNKNOWN_OPTION,
          invocation.all(Effect.UNDESCRIBED).stream()
              .flatMap(option -> option.words().stream())
              .collect(Collectors.joining(" ", "", ", which " + obstacle)),
          verdict.equals(Verdict.ADDS_OUTPUT.name()) ? Remedy.LEAVE_OPTION_OUT : Remedy.NONE);
    }
    return verdict.equals(Verdict.SWITCHES.name());
  }

  private static Bypass failed(IOException cause) {
    return new Bypass(
        Reason.UNKNOWN_OPTION, "the trial of an option failed: " + cause.getMessage());
  }

  private final class Trial {
    private final String program;
    private final Invocation invocation;
    private final GnuFamily family;
    private final Runner runner;

    /** False if the compiler could not be traced, as it may be for a later agent. */
    boolean isConclusive = true;

    Trial(String program, Invocation invocation, GnuFamily family, Runner runner) {
      this.program = program;
      this.invocation = invocation;
      this.family = family;
      this.runner = runner;
    }

    List<String> command(Invocation variant) {
      List<String> options = new ArrayList<>(family.optionsToPreprocess(variant));
      options.addAll(List.of("-w", "-c", "-o", DriverReport.PROBE_OUTPUT));
      List<String> command =
          ProbeCommand.of(
                  variant,
                  Set.of(),
                  Sets.union(Effect.WRITES_BESIDE, Set.of(Effect.WARNING_POLICY)))
              .withInput(options, SOURCE);
      // A compiler finds its own files from this.
      command.set(0, program);
      command.addAll(1, family.optionsToRefuseUnknown());
      return command;
    }

    Verdict run() {
      List<String> without = command(invocation.without(Effect.UNDESCRIBED));
      List<String> with = command(invocation);
      Outcome plain = compile(without);
      if (!plain.accepted()) {
        return Verdict.MAY_USE_FILES;
      }
      Outcome tried = compile(with);
      if (!tried.accepted()) {
        // Past the driver, it may only have missed a file that the caller has.
        List<String> showing = new ArrayList<>(with);
        showing.add(1, "-###");
        Outcome shown = compile(showing);
        return shown.accepted() && !shown.printed().contains("error: ")
            ? Verdict.MAY_USE_FILES
            : Verdict.REJECTED;
      }
      if (!tried.equals(plain)) {
        return Verdict.ADDS_OUTPUT;
      }
      if (addsPath(without, with)) {
        return Verdict.MAY_USE_FILES;
      }
      for (Option option : invocation.all(Effect.UNDESCRIBED)) {
        List<String> misspelt = new ArrayList<>(with);
        int last = Collections.indexOfSubList(with, option.words()) + option.words().size() - 1;
        misspelt.set(last, with.get(last) + MISSPELLING);
        if (compile(misspelt).accepted()) {
          return Verdict.MAY_USE_FILES;
        }
      }
      return Verdict.SWITCHES;
    }

    private boolean addsPath(List<String> without, List<String> with) {
      try (Scratch scratch = withSample()) {
        return !pathsOf(without, scratch).containsAll(pathsOf(with, scratch));
      } catch (IOException e) {
        throw failed(e);
      }
    }

    /** Those in the driver's commands, and those that the compiler proper looks at by itself. */
    private Set<String> pathsOf(List<String> command, Scratch scratch) {
      List<String> showing = new ArrayList<>(command);
      showing.add(1, "-###");
      DriverReport report = DriverReport.parse(runIn(scratch, showing).stderr());
      Optional<Set<String>> traced =
          report.commands().stream()
              .findFirst()
              .flatMap(first -> DriverTrace.pathsOf(first, scratch.rawPath(""), runner));
      isConclusive &= traced.isPresent();
      Set<String> paths = new TreeSet<>(traced.orElse(Set.of()));
      report.expansion().stream().filter(word -> word.contains("/")).forEach(paths::add);
      // Temporary files have another name each time.
      String temporary = scratch.path("").getFileName() + "/cc";
      paths.removeIf(path -> path.contains(temporary) || path.contains(SOURCE + "-"));
      return paths;
    }

    private Scratch withSample() throws IOException {
      Scratch scratch = toolchainFiles.scratch();
      Files.writeString(
          scratch.path(SOURCE), invocation.language().isAssembly() ? ".byte 1\n" : CODE);
      return scratch;
    }

    private RunResult runIn(Scratch scratch, List<String> command) {
      List<String> environment = new ArrayList<>(ProbeCommand.ENVIRONMENT);
      // A compiler that crashes leaves its reports there.
      environment.add("TMPDIR=" + scratch.rawPath(""));
      return runner.askIn(scratch.rawPath(""), program, command, environment, "");
    }

    private Outcome compile(List<String> command) {
      try (Scratch scratch = withSample()) {
        RunResult result = runIn(scratch, command);
        if (!result.exitedByItself()) {
          throw new IOException("the compiler was killed");
        }
        Path output = scratch.path(DriverReport.PROBE_OUTPUT);
        String content = Files.isRegularFile(output) ? RawText.of(Files.readAllBytes(output)) : "";
        try (Stream<Path> files = Files.list(scratch.path(""))) {
          return new Outcome(
              result.succeeded(),
              files.map(file -> file.getFileName().toString()).collect(Collectors.toSet()),
              content.substring(0, Math.min(4, content.length())),
              RawText.of(result.stdout())
                  + NO_EFFECT.matcher(RawText.of(result.stderr())).replaceAll(""));
        }
      } catch (IOException e) {
        throw failed(e);
      }
    }
  }
}
