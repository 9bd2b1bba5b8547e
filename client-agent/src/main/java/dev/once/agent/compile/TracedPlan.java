package dev.once.agent.compile;

import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.Adaptations;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.DepfileTarget;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Link;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.family.TracedFamily;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.key.ConfigureChecks;
import dev.once.agent.key.Root;
import dev.once.agent.key.TracedKeys;
import dev.once.agent.key.TracedLocation;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.Role;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * A traced call, understood.
 *
 * @param call as it is run
 * @param files the view that it was read with
 * @param digested the files whose say is among the unit's options
 */
record TracedPlan(
    Call call,
    TracedUnit unit,
    TracedLocation location,
    TracedKeys keys,
    OutputPlan outputs,
    FileView files,
    Set<FileStatus.Identity> digested) {
  /** A traced depfile keeps its own line breaks. */
  private static final Depfile.Wrapping UNUSED = new Depfile.Wrapping(0, "", 0);

  static TracedPlan of(Job job, TracedFamily family) {
    Call call = job.call;
    Settings settings = job.settings;
    if (call.directory().isEmpty()) {
      throw new Bypass(Reason.NO_INPUT, "the working directory is gone");
    }
    FileView files = job.newView();
    TracedUnit unit = family.read(call, settings.optionHints(), files);
    Set<FileStatus.Identity> digested = files.filesRead();
    family.variables().refuseUnsupported(call.environment());
    job.requireNoPrefix(unit.name());
    String source = unit.invocation().source();
    if (!files.type(source).isFile()) {
      throw files.type(source).exists()
          ? new Bypass(Reason.UNSUPPORTED_INPUT, source, Remedy.ORDINARY_INPUT)
          : new Bypass(Reason.NO_INPUT, source);
    }
    TracedLocation location = TracedLocation.of(call, unit, settings, files);
    if (settings.get(Setting.PREFIX_MAP)) {
      String root = location.roots().pathOf(Root.SOURCE);
      List<String> maps = root.isEmpty() ? List.of() : family.optionsToMap(root, unit);
      if (maps.isEmpty() && !family.links()) {
        job.recording.notRewritten(
            "Once cannot tell what " + unit.name() + " would do with other paths");
      } else if (!maps.isEmpty()) {
        List<String> arguments = new ArrayList<>(call.arguments());
        arguments.addAll(1, maps);
        call = call.withArguments(arguments);
        job.follow(arguments);
        unit = family.read(call, settings.optionHints(), files);
        location = TracedLocation.of(call, unit, settings, files);
        location = family.links() ? location : location.mappingSource();
      }
    }
    Optional<Link> link = unit.habits().link();
    // Its objects have the random name then, even if it compiles nothing itself.
    ConfigureChecks.refuseIfBound(
        call.directory(),
        !settings.get(Setting.PREFIX_MAP) && unit.invocation().words().contains("-g"));
    // A map of a directory above leaves the random name too.
    String parent = PathNames.parent(call.directory());
    ConfigureChecks.refuseIfBound(
        call.directory(),
        link.stream().flatMap(one -> one.mappedPrefixes().stream()).anyMatch(parent::startsWith));
    TracedKeys keys =
        new TracedKeys(
            call,
            family,
            unit,
            location,
            settings,
            files,
            job.shared.names,
            job.launcher.jobserver());
    return new TracedPlan(
        call,
        unit,
        location,
        keys,
        new OutputPlan(
            outputsOf(unit),
            location.roots(),
            files.absolute(link.map(Link::output).orElse(source))),
        files,
        digested);
  }

  private static Outputs outputsOf(TracedUnit unit) {
    Map<Role, Destination> destinations = new EnumMap<>(Role.class);
    destinations.putAll(unit.files());
    destinations.put(Role.ROLE_STDOUT, new Destination("", WriteMode.STDOUT, false));
    destinations.put(Role.ROLE_STDERR, new Destination("", WriteMode.STDERR, false));
    Set<Role> rooted = Set.of(Role.ROLE_DEPFILE);
    if (unit.habits().reportsFindings()) {
      destinations.put(Role.ROLE_FAILURE, new Destination("", WriteMode.STDERR, false));
      rooted = Set.of(Role.ROLE_STDOUT, Role.ROLE_STDERR, Role.ROLE_DIAGNOSTICS_REPORT);
    }
    Optional<Link> link = unit.habits().link();
    if (link.isPresent()) {
      // A compiler's diagnostics may be wrapped by their length, which a linker's are not.
      rooted =
          link.get().sources().isEmpty()
              ? Set.of(Role.ROLE_LINK_DEPFILE, Role.ROLE_STDERR)
              : Set.of(Role.ROLE_LINK_DEPFILE, Role.ROLE_DEPFILE);
    }
    return new Outputs(
        destinations,
        new DepfileTarget(Optional.empty(), ""),
        UNUSED,
        link.isPresent() ? link.get() : PrimaryOutput.ORDINARY,
        new Adaptations(Map.of(), rooted, false, true, List.of()));
  }
}
