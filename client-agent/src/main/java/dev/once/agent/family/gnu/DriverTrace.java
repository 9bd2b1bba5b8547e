package dev.once.agent.family.gnu;

import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.Trace;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Observes every path that a driver looks at. What it finds decides which programs it runs and
 * which directories it adds, and it keeps quiet about the places where it found nothing.
 */
final class DriverTrace {
  /** Drivers check that these are directories, and they differ from call to call. */
  private static final List<String> OWN_DIRECTORIES = List.of("PWD", "TMPDIR", "TMP", "TEMP");

  /** GCC looks at the probe's output too, which would tie the answer to one working directory. */
  private static final Pattern IRRELEVANT =
      Pattern.compile(
          "(?s)/(proc|sys|dev(?!/shm/))(/.*)?|(.*/)?" + Pattern.quote(DriverReport.PROBE_OUTPUT));

  private final Set<String> absent = new LinkedHashSet<>();
  private final Set<String> present = new LinkedHashSet<>();
  private final Set<String> read = new LinkedHashSet<>();

  private DriverTrace() {}

  /**
   * Empty where one process may not trace another, as under a debugger, or if the driver now says
   * something other than {@code expansion}.
   */
  static Optional<DriverTrace> trace(
      Call call, ProbeCommand probe, List<String> expansion, Runner runner) {
    List<String> command = new ArrayList<>(List.of(Trace.TRACER, call.program()));
    command.addAll(probe.showingCommands());
    RunResult result = runner.ask(Trace.TRACER, command, ProbeCommand.ENVIRONMENT, "");
    if (!result.succeeded() || !DriverReport.parse(result.stderr()).expansion().equals(expansion)) {
      return Optional.empty();
    }
    Set<String> ignored = new HashSet<>(List.of(".", call.directory(), "/tmp"));
    OWN_DIRECTORIES.forEach(
        name ->
            call.environment()
                .get(name)
                .map(DriverTrace::withoutLastSlash)
                .ifPresent(ignored::add));
    return Trace.parse(result.stdout()).map(trace -> read(trace, ignored));
  }

  /**
   * Every path that one program looks at, other than those that it writes. Empty if it cannot be
   * traced.
   */
  static Optional<Set<String>> pathsOf(List<String> command, String directory, Runner runner) {
    List<String> traced = new ArrayList<>(List.of(Trace.TRACER, command.get(0)));
    traced.addAll(command);
    return Optional.of(runner.askIn(directory, Trace.TRACER, traced, ProbeCommand.ENVIRONMENT, ""))
        .filter(RunResult::succeeded)
        .flatMap(result -> Trace.parse(result.stdout()))
        .map(trace -> read(trace, new HashSet<>()).all().collect(Collectors.toSet()));
  }

  private static DriverTrace read(Trace records, Set<String> ignored) {
    DriverTrace trace = new DriverTrace();
    for (Trace.Access access : records.all()) {
      String path = access.path();
      if (access.kind() == Trace.Kind.WRITTEN) {
        ignored.add(path);
      } else if (!ignored.contains(withoutLastSlash(path)) && !IRRELEVANT.matcher(path).matches()) {
        switch (access.kind()) {
          case ABSENT -> trace.absent.add(path);
          case PRESENT -> trace.present.add(path);
          case LISTED, READ, RUN -> trace.read.add(path);
          default -> {}
        }
      }
    }
    return trace;
  }

  private Stream<String> all() {
    return Stream.of(absent, present, read).flatMap(Set::stream);
  }

  private static String withoutLastSlash(String path) {
    return path.replaceFirst("(?<=[^/])/+$", "");
  }

  boolean hasRelativePath() {
    return !all().allMatch(PathNames::isAbsolute);
  }

  /** Returns false if a path has come or gone since the driver looked. */
  boolean observe(FileView files) {
    boolean same = true;
    for (String path : absent) {
      same &= !files.type(Trace.outermostAbsent(files.absolute(path))).exists();
    }
    for (String path : read) {
      same &= files.version(path).status().exists();
    }
    for (String path : present) {
      if (!FileStatus.of(files.absolute(path)).isDirectory()) {
        same &= files.version(path).status().exists();
      } else if (!leadsToAnother(path)) {
        same &= files.identity(path).exists();
      }
    }
    return same;
  }

  private boolean leadsToAnother(String directory) {
    return Stream.concat(present.stream(), read.stream())
        .anyMatch(other -> !other.equals(directory) && PathNames.isWithin(other, directory));
  }
}
