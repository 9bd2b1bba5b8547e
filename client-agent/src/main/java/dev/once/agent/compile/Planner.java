package dev.once.agent.compile;

import dev.once.agent.cache.Tiers;
import dev.once.agent.inputs.FileDigests;
import dev.once.agent.inputs.FileView;
import dev.once.agent.invocation.CommandLineParser;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.key.Location;
import dev.once.agent.key.Root;
import dev.once.agent.key.RootFinder;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.key.Variables;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Runner;
import dev.once.agent.os.FileStatus;
import dev.once.agent.output.DepfileTarget;
import dev.once.agent.output.Destinations;
import dev.once.agent.pch.PchFiles;
import dev.once.agent.preamble.AutoPchRules;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.PipedInputs;
import dev.once.agent.scan.Unit;
import dev.once.agent.settings.AutoPchMode;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import dev.once.agent.toolchain.Toolchain;
import dev.once.agent.toolchain.Toolchains;
import java.util.ArrayList;
import java.util.List;

/** Understands a call: its command line, its compiler, its place and its outputs. */
final class Planner {
  private final FileView files;
  private final Call call;
  private final Invocation invocation;
  private final Location location;

  Planner(Call original, Settings settings, FileDigests digests) {
    if (original.directory().isEmpty()) {
      throw new Bypass(Reason.NO_INPUT, "the working directory is gone");
    }
    files = new FileView(original.directory(), digests);
    Invocation asGiven = CommandLineParser.parse(original.arguments(), files);
    Variables.refuseUnsupported(original.environment());
    // Before the toolchain is probed, since build systems try many options on /dev/null.
    FileStatus source = files.type(asGiven.source());
    if (!source.isFile()) {
      throw new Bypass(
          source.exists() ? Reason.UNSUPPORTED_INPUT : Reason.NO_INPUT, asGiven.source());
    }
    PipedInputs.refuseNamed(asGiven, files);
    String directory = Location.logicalDirectory(original, files);
    List<Root> roots =
        RootFinder.find(
            asGiven,
            directory.equals(Location.OWN_DIRECTORY) ? original.directory() : directory,
            original.environment(),
            settings);
    location = new Location(roots, directory, original.directory());
    boolean maps = settings.get(Setting.PREFIX_MAP);
    call = maps ? withPrefixMaps(original, roots) : original;
    invocation = maps ? CommandLineParser.parse(call.arguments(), files) : asGiven;
  }

  /** Ours come first, so that with GCC the caller's own maps win. */
  private static Call withPrefixMaps(Call call, List<Root> roots) {
    List<String> arguments = new ArrayList<>(call.arguments());
    for (Root root : roots) {
      boolean covered =
          roots.stream()
              .anyMatch(
                  other ->
                      other.tag() == Root.SOURCE
                          && !other.equals(root)
                          && other.contains(root.path()));
      if (!covered) {
        arguments.add(
            1,
            "-ffile-prefix-map="
                + root.path()
                + "="
                + (root.tag() == Root.BUILD ? "./build" : "."));
      }
    }
    return call.withArguments(arguments);
  }

  /** What the compiler gets, whether or not the result is cached. */
  List<String> arguments() {
    return call.arguments();
  }

  Unit unit(Toolchains toolchains, PchFiles pchFiles, Tiers tiers, Runner runner) {
    Toolchain toolchain = toolchains.resolve(call, invocation, files, runner);
    return new Unit(
        call,
        invocation.withImplied(toolchain.effectsOn(invocation)),
        toolchain,
        pchFiles.forcedIncludes(invocation, toolchain, files),
        pchFiles.sources(tiers),
        files);
  }

  Plan plan(
      Toolchains toolchains, PchFiles pchFiles, Tiers tiers, AutoPchMode mode, Runner runner) {
    Unit unit = unit(toolchains, pchFiles, tiers, runner);
    DepfileTarget target = DepfileTarget.of(invocation, unit.toolchain().isClang());
    // With a PCH the depfile comes from -E, and has its target put in afterwards.
    boolean autoPch =
        AutoPchRules.allows(mode, unit)
            && (target.rewritten().isPresent() || !invocation.has(Effect.DEPFILE));
    UnitKeys keys =
        new UnitKeys(
            unit, location, target.keyed(), autoPch && !AutoPchRules.isExact(unit), runner);
    return new Plan(unit, location, keys, Destinations.of(unit), target, autoPch);
  }
}
