package dev.once.agent.compile;

import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Location;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A compile, understood.
 *
 * @param unit whose call has the arguments that the compiler is to get
 * @param autoPch whether it may use an automatic PCH
 * @param inexact whether that PCH may change the result
 * @param others its hidden inputs, once it is known to have some
 */
record Plan(
    Unit unit,
    Location location,
    UnitKeys keys,
    Outputs written,
    boolean autoPch,
    boolean inexact,
    Optional<OtherInputs> others) {
  Plan with(OtherInputs found) {
    return new Plan(
        unit, location, keys, found.extend(written), autoPch, inexact, Optional.of(found));
  }

  /** Has keys of the unit's own files cover its hidden inputs too. */
  KeySet extend(KeySet own) {
    return others.map(found -> found.extend(own)).orElse(own);
  }

  /** Call it once the keys have been made, since they decide which roots matter. */
  OutputPlan outputs() {
    return new OutputPlan(written, location.mentionedRoots(), source());
  }

  Map<Role, Destination> destinations() {
    return written.destinations();
  }

  /** Absolute, of the files that it writes. */
  List<String> outputPaths() {
    return destinations().values().stream()
        .filter(destination -> destination.placement().isFile())
        .map(destination -> unit.files().absolute(destination.path()))
        .toList();
  }

  /** An absolute path. */
  String source() {
    return unit.files().absolute(unit.invocation().source());
  }

  /** Whether two runs of the compile can be expected to give the same bytes. */
  boolean isReproducible() {
    return !unit.invocation().has(Effect.IRREPRODUCIBLE)
        && !inexact
        && others.map(OtherInputs::isReproducible).orElse(true);
  }

  /** Whether the caller's depfile, if there is one, names every file. */
  boolean listsSystemHeaders() {
    return unit.invocation().all(Effect.DEPFILE).stream()
        .allMatch(option -> option.name().endsWith("-MD"));
  }

  /** Once the compile has run. Without a whole depfile, this costs most of another. */
  List<String> filesRead(Runner runner) {
    return writtenDepfile()
        .filter(unused -> listsSystemHeaders())
        .map(Depfile::paths)
        .orElseGet(() -> unit.preview(Preview.Kind.FILES_READ, runner).filesRead());
  }

  /** The caller's depfile, once the compile has written it. */
  Optional<Depfile> writtenDepfile() {
    Destination depfile = destinations().get(Role.ROLE_DEPFILE);
    try {
      return depfile == null
          ? Optional.empty()
          : Depfile.parse(
              RawText.of(RawFiles.read(unit.files().absolute(depfile.path()), InputFile.MAX_SIZE)));
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
