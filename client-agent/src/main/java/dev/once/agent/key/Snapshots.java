package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.call.settings.Setting;
import dev.once.agent.call.settings.Settings;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Toolchain;
import dev.once.agent.family.Unit;
import dev.once.agent.family.Variables;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.proto.v1.UnitSnapshot;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Writes down what went into a unit's keys, so that a later miss can be explained. */
public final class Snapshots {
  private final Unit unit;
  private final Settings settings;

  /** A copy, since asking it for a path changes what later keys would hold. */
  private final Location location;

  public Snapshots(Unit unit, Location location, Settings settings) {
    this.settings = settings;
    this.unit = unit;
    this.location = location.copy();
  }

  public UnitSnapshot.Builder of(Closure closure, Optional<PchUse> pch, KeySet keys) {
    UnitSnapshot.Builder snapshot = start(pch, keys);
    Set<String> repeats = new HashSet<>();
    // Most inclusions only meet a guard, and say nothing that the first did not.
    int[] positions = new int[closure.inclusions().size()];
    for (int index = 0; index < positions.length; index++) {
      Inclusion inclusion = closure.inclusions().get(index);
      Closure.Site site = closure.sites().get(index);
      positions[index] = snapshot.getFilesCount();
      if (repeats.add(inclusion.name()) || inclusion.outcome() != Inclusion.Outcome.GUARDED) {
        file(snapshot, inclusion.name(), inclusion.file().digest())
            .setParent(positions[site.parent()])
            .setSpelling(text(site.spelling()))
            .setKeptOut(inclusion.outcome() == Inclusion.Outcome.SKIPPED)
            .setLikeEarlier(inclusion.likeEarlier());
      }
    }
    closure.lookups().forEach(lookup -> snapshot.addLookups(path(lookup.found())));
    return snapshot;
  }

  /** For a unit that was not scanned. */
  public UnitSnapshot.Builder of(PreprocessedText text, Optional<PchUse> pch, KeySet keys) {
    UnitSnapshot.Builder snapshot = start(pch, keys);
    Stream.concat(Stream.of(unit.invocation().source()), text.entries().stream())
        .distinct()
        .forEach(name -> file(snapshot, name, unit.files().digestIfFile(name)));
    return snapshot;
  }

  private UnitSnapshot.File.Builder file(
      UnitSnapshot.Builder snapshot, String name, ByteString digest) {
    return snapshot.addFilesBuilder().setPath(path(name)).setDigest(startOf(digest));
  }

  static UnitSnapshot.OtherInput otherInput(String kind, String name, ByteString digest) {
    return UnitSnapshot.OtherInput.newBuilder()
        .setKind(kind)
        .setName(text(name))
        .setDigest(startOf(digest))
        .build();
  }

  static long startOf(ByteString digest) {
    return digest.isEmpty() ? 0 : digest.asReadOnlyByteBuffer().getLong();
  }

  private UnitSnapshot.Builder start(Optional<PchUse> pch, KeySet keys) {
    Toolchain toolchain = unit.toolchain();
    Environment environment = unit.call().environment();
    UnitSnapshot.Builder snapshot =
        UnitSnapshot.newBuilder()
            .setCompiler(
                unit.family().name()
                    + " "
                    + toolchain.majorVersion()
                    + " at "
                    + text(unit.call().program()))
            .setProgramsSha256(toolchain.programsDigest())
            .setExpansionSha256(
                new Hasher("expansion")
                    .add(toolchain.expansion().stream().map(location::portable).toList())
                    .finish())
            .setPchSha256(pch.map(PchUse::digest).orElse(ByteString.EMPTY))
            .setDirectory(text(location.logicalDirectory()))
            .setDebug(unit.invocation().hasDebugInfo())
            .setEpoch(text(environment.get(Variables.EPOCH).orElse("")))
            .setLoosestKey(keys.all().get(0).bytes());
    unit.invocation().options().stream()
        .filter(
            option ->
                !option.words().isEmpty()
                    && !option.has(Effect.OUTPUT)
                    && !option.has(Effect.IGNORED)
                    && !option.hasAny(CommandKey.NAMES_OUTPUT))
        .forEach(option -> snapshot.addOptions(text(describe(option))));
    Stream.of(unit.variables().search(), unit.variables().keyed())
        .flatMap(names -> environment.assignments(names).stream())
        .forEach(assignment -> snapshot.addVariables(text(assignment)));
    unit.unlistedVariables().forEach(assignment -> snapshot.addVariables(text(assignment)));
    if (!settings.get(Setting.PREFIX_COMMAND).isEmpty()) {
      snapshot.addVariables(
          text(Setting.PREFIX_COMMAND.variable() + "=" + settings.text(Setting.PREFIX_COMMAND)));
    }
    settings
        .get(Setting.EXTRA_FILES)
        .forEach(
            path ->
                snapshot.addOtherInputs(
                    otherInput("file", PathNames.baseName(path), unit.files().digestIfFile(path))));
    location
        .roots()
        .forEach(root -> snapshot.putRoots(String.valueOf(root.tag()), text(root.path())));
    return snapshot;
  }

  /** As it was typed, but with a name in place of each root. */
  private String describe(Option option) {
    String typed = String.join(" ", option.words());
    String portable = CommandKey.portableValue(option, location);
    if (portable.equals(option.value())
        || portable.startsWith("-")
        || !typed.endsWith(option.value())) {
      return typed;
    }
    return typed.substring(0, typed.length() - option.value().length())
        + switch (portable.charAt(0)) {
          case Root.BUILD -> "<build>";
          case Root.SOURCE, Root.RELATIVE_SOURCE -> "<source>";
          case Root.SYSROOT -> "<sysroot>";
          default -> "<mapped>";
        }
        + portable.substring(1);
  }

  private String path(String raw) {
    return text(location.portable(raw));
  }

  private static String text(String raw) {
    return RawText.printable(raw);
  }
}
