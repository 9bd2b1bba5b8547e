package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.ProgramSearch;
import dev.once.agent.family.Shelf;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.ToolchainProfile;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds out what a driver really runs, and digests those programs. */
final class DriverProbe {
  /** With these, specs and configuration files reach beyond their own text. */
  private static final Pattern OUTSIDE_REFERENCE =
      Pattern.compile("%:(getenv|if-exists|find-file)|(?m)(^|\\s)(@|--config)");

  private static final Pattern IGNORE_LIST = Pattern.compile("-f[a-z-]+list=(.+)");

  private final List<GnuFamily> families;
  private final Call call;
  private final FileView files;
  private final Runner runner;
  private final Programs programs;

  DriverProbe(List<GnuFamily> families, Call call, FileView files, Runner runner, Shelf shelf) {
    this.families = families;
    this.call = call;
    this.files = files;
    this.runner = runner;
    programs = new Programs(files, shelf, runner);
  }

  boolean isScript() {
    return !programs.isNative(call.program());
  }

  /** The command must hold {@code -###}. */
  DriverReport ask(List<String> command, List<String> environmentChanges) {
    RunResult result = runner.ask(call.program(), command, environmentChanges, "");
    if (!result.succeeded() || !result.isComplete()) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    return DriverReport.parse(result.stderr());
  }

  /** The command must hold {@code -###}. */
  ToolchainProfile.Builder run(List<String> command, List<String> environmentChanges) {
    programs.addProgram(call.program());
    DriverReport report = ask(command, environmentChanges);
    GnuFamily family =
        families.stream()
            .filter(one -> !report.commands().isEmpty() && one.recognises(report))
            .findFirst()
            .orElseThrow(() -> new Bypass(Reason.UNKNOWN_COMPILER, call.program()));
    ToolchainProfile.Builder profile =
        ToolchainProfile.newBuilder().setFamily(family.id()).addAllExpansion(report.expansion());

    profile.setWrapped(isScript() || !family.isDriver(call.program(), report, files));
    addCommands(report);
    addConfiguration(report, profile);

    return profile.setProgramsSha256(programs.digest());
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
}
