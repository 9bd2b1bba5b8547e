package dev.once.agent.compile;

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
import dev.once.agent.output.DepfileTarget;
import dev.once.agent.output.Destinations;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Unit;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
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
    if (!files.type(asGiven.source()).exists()) {
      throw new Bypass(Reason.NO_INPUT, asGiven.source());
    }
    String directory = Location.logicalDirectory(original, files);
    List<Root> roots = RootFinder.find(asGiven, directory, original.environment(), settings);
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

  Unit unit(Toolchains toolchains, Runner runner) {
    Unit unit =
        new Unit(call, invocation, toolchains.resolve(call, invocation, files, runner), files);
    // Clang's driver swaps such a file in before the preprocessor starts.
    if (unit.toolchain().isClang()) {
      for (String header : invocation.values(Effect.FORCED_INCLUDE)) {
        if (files.type(header + ".pch").exists() || files.type(header + ".gch").exists()) {
          throw new Bypass(Reason.PRECOMPILED_HEADER, header);
        }
      }
    }
    return unit;
  }

  Plan plan(Toolchains toolchains, Runner runner) {
    Unit unit = unit(toolchains, runner);
    DepfileTarget target = DepfileTarget.of(invocation, unit.toolchain().isClang());
    return new Plan(
        unit,
        location,
        new UnitKeys(unit, location, target.keyed(), runner),
        Destinations.of(unit),
        target);
  }
}
