package dev.once.agent.compile;

import static java.util.Objects.requireNonNull;

import dev.once.agent.autopch.AutoPchRules;
import dev.once.agent.autopch.AutoPchs;
import dev.once.agent.autopch.Qualifications;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.settings.AutoPchMode;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.compile.relative.Obstacles;
import dev.once.agent.compile.relative.Reach;
import dev.once.agent.compile.relative.RelativeCommand;
import dev.once.agent.family.DepfileTarget;
import dev.once.agent.family.Driver;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.Unit;
import dev.once.agent.key.CallerNames;
import dev.once.agent.key.ConfigureChecks;
import dev.once.agent.key.Location;
import dev.once.agent.key.RootFinder;
import dev.once.agent.key.Roots;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Understands a call: its command line, its compiler, its roots and its outputs. */
final class Planner {
  private final Settings settings;
  private final boolean hasPrefix;
  private final Driver driver;
  private final FileView files;
  private final Call call;
  private final Invocation invocation;
  private final Location location;
  private Optional<String> obstacle = Optional.empty();
  private @Nullable Unit given;

  Planner(Call original, Drivers drivers, Settings settings, FileDigests digests) {
    if (original.directory().isEmpty()) {
      throw new Bypass(Reason.NO_INPUT, "the working directory is gone");
    }
    this.settings = settings;
    hasPrefix = !settings.get(Setting.PREFIX_COMMAND).isEmpty();
    driver = drivers.of(original, settings);
    files = new FileView(original.directory(), digests);
    Invocation asGiven = driver.parse(original, settings.optionHints(), files);
    driver.variables().refuseUnsupported(original.environment());
    // Before the toolchain is probed, since build systems try many options on /dev/null.
    FileStatus source = files.type(asGiven.source());
    if (source.exists() ? !source.isFile() : !asGiven.has(Effect.SEARCHES_FOR_SOURCE)) {
      throw new Bypass(
          source.exists() ? Reason.UNSUPPORTED_INPUT : Reason.NO_INPUT,
          asGiven.source(),
          source.exists() ? Remedy.ORDINARY_INPUT : Remedy.NONE);
    }
    PipedInputs.refuseNamed(asGiven, files);
    String directory = Location.logicalDirectory(original, files);
    Roots roots =
        RootFinder.find(
            asGiven,
            PathNames.isFromOwnDirectory(directory) ? original.directory() : directory,
            original.environment(),
            settings);
    ConfigureChecks.refuseIfBound(
        original.directory(),
        asGiven.stage() == Stage.PREPROCESSED
            || (!settings.get(Setting.PREFIX_MAP)
                && (asGiven.hasDebugInfo() || asGiven.has(Effect.EMBEDS_PATHS))));
    location = new Location(roots, directory, original.directory());
    List<String> arguments = new ArrayList<>(original.arguments());

    // distcc preprocesses without -o, and would name the depfile after the source.
    if (hasPrefix) {
      arguments.addAll(driver.spellOutDepfile(asGiven));
    }
    call = original.withArguments(arguments);
    invocation =
        arguments.size() > original.arguments().size()
            ? driver.parse(call, settings.optionHints(), files)
            : asGiven;
  }

  /** What the compiler gets if no plan can be made. */
  List<String> arguments() {
    return call.arguments();
  }

  /** Why {@code prefix_map} has left the command of the plan as it was. */
  Optional<String> obstacle() {
    return obstacle;
  }

  /** How far relative paths would take the unit of the plan. */
  UnitSnapshot.Reach reach() {
    return Reach.of(requireNonNull(given), location, hasPrefix);
  }

  Unit unit(Runner runner) {
    return unit(call, invocation, runner);
  }

  private Unit unit(Call command, Invocation parsed, Runner runner) {
    Invocation recognised =
        driver.recognise(command, parsed, Drivers.isChosen(settings), files, runner);
    return Unit.of(driver, command, recognised, files, runner);
  }

  Plan plan(AutoPchs pchs, Runner runner) {
    Unit given = unit(runner);
    this.given = given;
    if (settings.get(Setting.PREFIX_MAP)) {

      obstacle = Obstacles.find(given, location, hasPrefix);
      if (obstacle.isEmpty()) {
        RelativeCommand relative = RelativeCommand.of(given, location, hasPrefix);
        Unit unit =
            unit(
                relative.call(),
                driver.parse(relative.call(), settings.optionHints(), files),
                runner);
        return plan(
            unit,
            relative.location(),
            unit.family().outputs(unit).with(relative.stamps()),
            Optional.of(relative.names()),
            pchs,
            runner);
      }
    }
    return plan(given, location, given.family().outputs(given), Optional.empty(), pchs, runner);
  }

  private Plan plan(
      Unit unit,
      Location where,
      Outputs outputs,
      Optional<CallerNames> names,
      AutoPchs pchs,
      Runner runner) {
    AutoPchMode mode = settings.get(Setting.AUTO_PCH);
    DepfileTarget target = outputs.depfileTarget();
    // With a PCH the depfile comes from the scan or from -E, and has its target put in afterwards.
    boolean autoPch =
        !hasPrefix
            && mode != AutoPchMode.OFF
            && AutoPchRules.allows(unit)
            && (target.rewritten().isPresent() || !invocation.has(Effect.DEPFILE))
            && (mode == AutoPchMode.ALL || pchs.standingOf(unit) != Qualifications.Standing.FAILED);
    boolean inexact =
        autoPch
            && mode == AutoPchMode.ALL
            && pchs.standingOf(unit) != Qualifications.Standing.PASSED;
    UnitKeys keys = new UnitKeys(unit, where, outputs, settings, inexact, runner);
    return new Plan(unit, where, keys, outputs, names, autoPch, inexact, Optional.empty());
  }
}
