package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.ProgramSearch;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.ToolchainProfile;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds out what a driver really runs, and digests those programs. */
final class DriverProbe {
  /** The feature of a toolchain that runs that program. */
  static final String GNU_ASSEMBLER = "gnuAssembler";

  /** A probe shows all that an option with these effects does. */
  private static final Set<Effect> SHOWN_BY_PROBES =
      EnumSet.of(
          Effect.DEFINE,
          Effect.UNDEFINE,
          Effect.SEARCH,
          Effect.QUOTE_DIRECTORY,
          Effect.ANGLE_DIRECTORY,
          Effect.SYSTEM_DIRECTORY,
          Effect.AFTER_DIRECTORY,
          Effect.TOOLCHAIN_PATH,
          Effect.SYSROOT,
          Effect.WARNING_POLICY,
          Effect.OPEN_ENDED,
          Effect.DEBUG,
          Effect.NO_DEBUG,
          Effect.IGNORED);

  private static final Pattern IGNORE_LIST = Pattern.compile("-f[a-z-]+list=(.+)");

  private final List<GnuFamily> families;
  private final Call call;
  private final FileView files;
  private final Runner runner;
  private final Programs programs;

  DriverProbe(
      List<GnuFamily> families,
      Call call,
      FileView files,
      Runner runner,
      ToolchainFiles toolchainFiles) {
    this.families = families;
    this.call = call;
    this.files = files;
    this.runner = runner;
    programs = new Programs(files, toolchainFiles, runner);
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
    addCommands(report, profile);
    addConfiguration(family, report, profile);
    return profile.addAllPrograms(programs.paths()).setProgramsSha256(programs.digest());
  }

  private void addCommands(DriverReport report, ToolchainProfile.Builder profile) {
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
      if (program.endsWith("as")
          && RawText.of(
                  runner
                      .ask(program, List.of(program, "--version"), ProbeCommand.ENVIRONMENT, "")
                      .stdout())
              .startsWith("GNU assembler")) {
        profile.addFeatures(GNU_ASSEMBLER);
      }
      listsIn(command).forEach(programs::addFile);
    }
  }

  private void addConfiguration(
      GnuFamily family, DriverReport report, ToolchainProfile.Builder profile) {
    List<String> texts = new ArrayList<>();
    for (String path : family.configurationFiles(report)) {
      programs.addFile(path);
      texts.add(RawText.of(files.file(path).read()));
    }
    if (texts.isEmpty() || profile.getWrapped()) {
      return;
    }
    Optional<List<String>> added = family.optionsAddedBy(texts, call, runner);
    profile
        .setCustomised(true)
        .setWrapped(added.isEmpty())
        .setHidesOptions(!added.orElse(List.of()).stream().allMatch(DriverProbe::isShownByProbes));
  }

  private static boolean isShownByProbes(String word) {
    return !word.startsWith("@")
        && !word.startsWith("--config")
        && (!word.startsWith("-")
            || OptionTable.STANDARD
                .find(word)
                .or(() -> OptionTable.STANDARD.find("as:" + word))
                .filter(
                    rule -> rule.bypass().isEmpty() && SHOWN_BY_PROBES.containsAll(rule.effects()))
                .isPresent());
  }

  /** The sanitizers' lists that a driver adds by itself, among other words. */
  static Stream<String> listsIn(List<String> words) {
    return words.stream()
        .map(IGNORE_LIST::matcher)
        .filter(Matcher::matches)
        .map(list -> list.group(1));
  }
}
