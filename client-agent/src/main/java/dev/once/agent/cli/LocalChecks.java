package dev.once.agent.cli;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.files.Trace;
import dev.once.agent.call.settings.ProjectFile;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.compile.ScanReport;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.core.text.ByteSize;
import dev.once.core.text.SmallFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What {@code once doctor} checks on this machine. */
final class LocalChecks {
  private static final List<String> USUAL_COMPILERS = List.of("gcc", "g++", "clang", "clang++");
  private static final List<String> LINKED_COMPILERS =
      Stream.concat(Stream.of("cc", "c++"), USUAL_COMPILERS.stream()).toList();
  private static final String SAMPLE = "doctor.c";

  private final Context context;
  private final Settings settings;
  private final List<Finding> findings = new ArrayList<>();

  LocalChecks(Context context) {
    this.context = context;
    settings = context.settings();
  }

  List<Finding> run(List<String> compilers) {
    checkSettings();
    checkLinks();
    if (context.resident().isEmpty()) {
      findings.add(
          Finding.problem(
              "agent",
              "it does not start, so compiles run uncached",
              "See that Java 17 or later may take 200 MB, in 1 GB of addresses, have 64 processes, and bind a Unix socket."));
      return findings;
    }
    findings.add(
        Finding.ok(
            "agent",
            "pid %d, version %s, Java %s"
                .formatted(
                    ProcessHandle.current().pid(),
                    OnceCommand.version(),
                    Runtime.version().feature())));
    checkDirectory().ifPresent(directory -> checkCompilers(compilers, directory));
    checkTracing();
    return findings;
  }

  /** The tracer traces itself, which ends at once without arguments. */
  private void checkTracing() {
    RunResult run =
        context
            .requireResident()
            .launcher()
            .askIn(
                "", Trace.TRACER, List.of(Trace.TRACER, Trace.TRACER, Trace.TRACER), List.of(), "");
    findings.add(
        Trace.parse(run.stdout()).isPresent()
            ? Finding.ok("tracing", "links, wrappers and plugins can be cached")
            : Finding.warning(
                "tracing",
                "it is refused here, so links pass through uncached, and nothing is stored of wrappers and plugins",
                "Allow ptrace and seccomp in this container or sandbox, and build outside any debugger."));
  }

  private void checkSettings() {
    for (String message : ProjectMessages.faults(settings)) {
      boolean fatal = settings.errors().contains(message);
      findings.add(
          new Finding(
              fatal ? Finding.Level.PROBLEM : Finding.Level.WARNING,
              "settings",
              message,
              fatal
                  ? "Correct it. Until then compiles run uncached."
                  : "Correct it or take it out."));
    }
    settings.project().filter(project -> project.errors().isEmpty()).ifPresent(this::checkProject);
    if (settings.get(Setting.DISABLE)) {
      findings.add(
          Finding.warning(
              "settings",
              "caching is disabled by " + settings.origin(Setting.DISABLE),
              "Unset it."));
    }
  }

  private void checkProject(ProjectFile project) {
    findings.add(
        ProjectMessages.ignored(settings)
            .map(text -> Finding.warning("project", text, ProjectMessages.HOW_TO_TRUST))
            .orElse(
                Finding.ok(
                    "project",
                    RawText.toUnicode(project.path())
                        + (project.trusted() ? " is trusted" : " needs no trust"))));
  }

  /** A configure script would take such a link for a compiler. */
  private void checkLinks() {
    for (String name : LINKED_COMPILERS) {
      if (context.findCompiler(name).isEmpty()) {
        context.findPrograms(name).stream()
            .limit(1)
            .map(
                link ->
                    Finding.warning(
                        "links",
                        RawText.toUnicode(link)
                            + " is a link to Once, but no such compiler is on PATH",
                        "Use the directory that once links prints, or run once links --update."))
            .forEach(findings::add);
      }
    }
  }

  private Optional<CacheDirectory> checkDirectory() {
    String path = RawText.toUnicode(settings.get(Setting.DIR));
    try {
      CacheDirectory directory = context.services().directories().get(settings.get(Setting.DIR));
      directory.checkStore(settings);
      Files.writeString(directory.path().resolve(SAMPLE), "#include <stddef.h>\n");
      findings.add(
          Finding.ok(
              "cache",
              "%s, limited to %s"
                  .formatted(path, ByteSize.format(settings.get(Setting.MAX_SIZE)))));
      directory
          .journal()
          .latest(Counter.LOCAL_DAMAGE)
          .ifPresent(
              message ->
                  findings.add(
                      Finding.warning(
                          "cache",
                          message,
                          "Builds are unaffected. If it recurs, check the disk. once stats --zero clears this.")));
      directory
          .journal()
          .latest(Counter.AGENT_DEATHS)
          .ifPresent(
              message ->
                  findings.add(
                      Finding.warning(
                          "agent",
                          message,
                          "Builds went on uncached until the next compile started another. If it recurs, give the machine more memory or report it. once stats --zero clears this.")));
      Advice.ofCounted(context, directory.journal().counters())
          .forEach(
              advice ->
                  findings.add(
                      Finding.warning(advice.subject(), advice.finding(), advice.remedy())));
      return Optional.of(directory);
    } catch (IOException e) {
      findings.add(
          Finding.problem(
              "cache",
              path + ": " + SmallFiles.cause(e),
              "Make it writable and free some space, or set ONCE_DIR to another directory."));
      return Optional.empty();
    }
  }

  private void checkCompilers(List<String> given, CacheDirectory directory) {
    List<String> names =
        given.isEmpty() ? configuredCompilers() : given.stream().map(RawText::fromUnicode).toList();
    if (names.isEmpty()) {
      names =
          USUAL_COMPILERS.stream().filter(name -> context.findCompiler(name).isPresent()).toList();
    }
    if (names.isEmpty()) {
      findings.add(
          Finding.problem(
              "compiler",
              "neither GCC nor Clang is on PATH",
              "Install one, or name yours: once doctor COMPILER"));
    }
    names.forEach(
        name -> findings.add(checkCompiler(name, PathNames.resolve(directory.rawPath(), SAMPLE))));
  }

  private List<String> configuredCompilers() {
    return Stream.of("CC", "CXX")
        .flatMap(variable -> context.environment().nonEmpty(variable).stream())
        .flatMap(
            value ->
                Stream.of(value.strip().split("\\s+"))
                    .filter(word -> !PathNames.baseName(word).matches("once|s?ccache|distcc|icecc"))
                    .limit(1))
        .toList();
  }

  private Finding checkCompiler(String name, String sample) {
    Optional<String> program = context.findCompiler(name);
    if (program.isEmpty()) {
      return Finding.problem(
          "compiler",
          RawText.toUnicode(name) + " was not found",
          "Install it, or put its directory on PATH.");
    }
    String shown = RawText.toUnicode(program.get());
    try {
      ScanReport report = context.scan(List.of(program.get(), "-E", "-x", "c", sample), true);
      return report
          .abandoned()
          .or(report::disagreement)
          .map(
              cause ->
                  Finding.warning(
                      "compiler",
                      shown + ": " + RawText.toUnicode(cause),
                      "Results are right, but each hit runs the preprocessor. Try a stock GCC or Clang."))
          .orElse(Finding.ok("compiler", shown + " can be cached"));
    } catch (Bypass e) {
      return Finding.problem(
          "compiler",
          shown
              + ": a test command "
              + e.reason().description()
              + ": "
              + RawText.toUnicode(e.detail()),
          "Use a working GCC or Clang under its usual name, and no other launcher.");
    } catch (IOException e) {
      return Finding.problem(
          "compiler", shown + ": " + e.getMessage(), "Mend the cache directory.");
    }
  }
}
