package dev.once.agent.toolchain;

import dev.once.agent.inputs.FileView;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.launcher.Runner;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.proto.v1.ToolchainProfile;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds out what a driver really runs, and observes whatever could change that. */
final class DriverProbe {
  /** With these, specs and configuration files reach beyond their own text. */
  private static final Pattern OUTSIDE_REFERENCE =
      Pattern.compile("%:(getenv|if-exists|find-file)|(?m)(^|\\s)(@|--config)");

  private static final Pattern IGNORE_LIST = Pattern.compile("-f[a-z-]+list=(.+)");

  private final Call call;
  private final FileView files;
  private final Runner runner;
  private final Programs programs;

  DriverProbe(Call call, FileView files, Runner runner, Shelf shelf) {
    this.call = call;
    this.files = files;
    this.runner = runner;
    programs = new Programs(files, shelf, runner);
  }

  boolean isScript() {
    return !programs.isNative(call.program());
  }

  /** The command must hold {@code -###}. */
  ToolchainProfile.Builder run(
      List<String> command, List<String> environmentChanges, Invocation invocation) {
    programs.addProgram(call.program());
    RunResult result = runner.ask(call.program(), command, environmentChanges, "");
    if (!result.succeeded()) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    DriverReport report = DriverReport.parse(result.stderr());
    if (report.family() == ToolchainProfile.Family.FAMILY_UNSPECIFIED) {
      throw new Bypass(Reason.UNKNOWN_COMPILER, call.program());
    }
    ToolchainProfile.Builder profile =
        ToolchainProfile.newBuilder()
            .setFamily(report.family())
            .addAllExpansion(report.expansion());
    report.values("gcc version ").forEach(profile::addExpansion);
    profile.setWrapped(!isDriver(report));
    addCommands(report);
    addConfiguration(report, profile);
    observeAlternatives(report, invocation);
    return profile.setProgramsSha256(programs.digest());
  }

  private boolean isDriver(DriverReport report) {
    if (report.family() == ToolchainProfile.Family.FAMILY_CLANG) {
      return files
          .identity(report.commands().get(0).get(0))
          .identity()
          .equals(files.identity(call.program()).identity());
    }
    // Only GCC's own driver has the text of its built-in specs.
    return !isScript() && RawText.of(files.file(call.program()).read()).contains("%(cc1_options)");
  }

  private void addCommands(DriverReport report) {
    for (List<String> command : report.commands()) {
      String program =
          ProgramSearch.find(command.get(0), call.environment(), files)
              .orElseThrow(
                  () -> new Bypass(Reason.UNKNOWN_COMPILER, command.get(0) + " was not found"));
      if (!programs.isNative(program)) {
        throw new Bypass(
            Reason.UNKNOWN_COMPILER, program + " is a script, and cannot be asked what it runs");
      }
      programs.addProgram(program);
      command.stream()
          .map(IGNORE_LIST::matcher)
          .filter(Matcher::matches)
          .forEach(list -> programs.addFile(list.group(1)));
    }
  }

  private void addConfiguration(DriverReport report, ToolchainProfile.Builder profile) {
    List<String> paths = new ArrayList<>(report.values("Reading specs from "));
    paths.addAll(report.values("Configuration file: "));
    for (String path : paths) {
      programs.addFile(path);
      profile.setCustomised(true);
      if (OUTSIDE_REFERENCE.matcher(RawText.of(files.file(path).read())).find()) {
        profile.setWrapped(true);
      }
    }
  }

  /** A program or a file of options that appeared in one of these places would take over. */
  private void observeAlternatives(DriverReport report, Invocation invocation) {
    Set<String> prefixes = new LinkedHashSet<>();
    invocation.all(Effect.TOOLCHAIN_PATH).stream()
        .filter(option -> option.name().equals("-B"))
        .forEach(option -> prefixes.addAll(List.of(option.value(), option.value() + "/")));
    List<String> lists = new ArrayList<>(report.values("COMPILER_PATH="));
    call.environment().get("COMPILER_PATH").ifPresent(lists::add);
    lists.forEach(
        list ->
            Stream.of(list.split(":", -1))
                .forEach(directory -> prefixes.add(PathNames.resolve(directory, ""))));
    for (String prefix : prefixes) {
      files.version(prefix + "specs");
      report
          .commands()
          .forEach(command -> files.version(prefix + PathNames.baseName(command.get(0))));
    }
    if (report.family() == ToolchainProfile.Family.FAMILY_CLANG) {
      // Clang tries many names for configuration files, so the directories are observed whole.
      files.version(PathNames.directoryPrefix(report.commands().get(0).get(0)));
      report.values("System configuration file directory: ").forEach(files::version);
      report.values("User configuration file directory: ").forEach(files::version);
    }
  }
}
