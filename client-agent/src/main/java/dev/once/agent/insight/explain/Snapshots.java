package dev.once.agent.insight.explain;

import com.google.common.base.Suppliers;
import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeyInput;
import dev.once.agent.key.KeyInputs;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Location;
import dev.once.agent.key.Roots;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Puts the inputs of a unit's keys in the form that is compared, and that a server gets part of.
 */
public final class Snapshots {
  /** The kind of the other inputs that stand for all that a key has under one label. */
  static final String LABEL = "label";

  /** The kinds that a snapshot has for the labels of inputs that a unit does not include. */
  private static final Map<String, String> OTHER_KINDS =
      Map.of(
          KeyInput.DATA_FILE, "file",
          KeyInput.DATE, "date",
          KeyInput.MODULE, "module",
          KeyInput.OFFLOADING, "offloading",
          KeyInput.TRACED_FILE, KeyInput.TRACED_FILE,
          KeyInput.TRACED_VARIABLE, KeyInput.TRACED_VARIABLE);

  /** The labels of the inputs whose words are real paths, or stand for them. */
  private static final Set<String> OF_PATHS =
      Set.of(KeyInput.ROOT, KeyInput.DIRECTORY, KeyInput.DEBUG_PATHS);

  private static final Pattern OF_RELATIVE_COMMANDS =
      Pattern.compile("-prefix-map=|-compilation-dir=");

  private final KeySet keys;
  private final Location location;
  private final FileNames names;
  private final UnitSnapshot.Builder snapshot = UnitSnapshot.newBuilder();
  private final List<String> expansion = new ArrayList<>();
  private final Map<String, Long> byLabel = new TreeMap<>();
  private final List<KeyInput> others = new ArrayList<>();

  private Snapshots(KeySet keys) {
    this.keys = keys;
    location = keys.location();
    names = new FileNames(location.roots(), location.directory());
  }

  /**
   * Of a compile whose result has this binding. It has no files if the keys came from a hint.
   *
   * @param relative whether {@code prefix_map} has made the command
   */
  public static UnitSnapshot.Builder of(
      KeySet keys, Binding binding, boolean traced, boolean relative) {
    return new Snapshots(keys).make(binding, traced, relative);
  }

  /** What a hint carries, to be merged into the snapshot of a call that has followed it. */
  public static ByteString partial(KeySet keys) {
    Snapshots maker = new Snapshots(keys);
    List<Integer> positions = new ArrayList<>();
    for (KeyInputs part : keys.inputs(Binding.NONE)) {
      for (KeyInput input : part.list()) {
        if (input.label().equals(KeyInput.HAS_INCLUDE)) {
          maker.add(input);
        } else if (input.label().equals(KeyInput.FILE)) {
          boolean kept = positions.isEmpty() || !PathNames.isAbsolute(input.name());
          positions.add(kept ? maker.snapshot.getFilesCount() : 0);
          if (kept) {
            maker.snapshot.addFiles(maker.fileOf(input).setParent(positions.get(input.parent())));
          }
        }
      }
    }
    return maker.snapshot.setPartial(true).build().toByteString();
  }

  /** Whether a program of the compile may read any variable, such as a CI job's token. */
  static boolean mayHoldEnvironment(UnitSnapshot snapshot) {
    return snapshot.getTraced()
        || snapshot.getOtherInputsList().stream()
            .anyMatch(
                input ->
                    input.getKind().equals(KeyInput.TRACED_VARIABLE)
                        || input.getKind().equals(KeyInput.TRACED_FILE)
                        || input.getName().equals(KeyInput.WRAPPER_VARIABLE));
  }

  private UnitSnapshot.Builder make(Binding binding, boolean traced, boolean relative) {
    snapshot
        .setTraced(traced)
        .setRelative(relative)
        .setDirectory(RawText.printable(location.directory()))
        .addDirectories(RawText.printable(location.logicalDirectory()))
        .addDirectories(RawText.printable(location.physicalDirectory()))
        .setLoosestKey(keys.base().bytes())
        .getDependenceBuilder()
        .setPaths(binding.paths() != Binding.Paths.NONE)
        .setEpoch(binding.epoch())
        .setTerminal(binding.terminal());
    location
        .roots()
        .all()
        .forEach(
            root -> snapshot.putRoots(String.valueOf(root.tag()), RawText.printable(root.path())));
    keys.inputs(Binding.EPOCH).forEach(part -> part.list().forEach(this::add));
    addOthers();
    snapshot.addAllHeldPaths(heldPaths(binding));
    return traced
        ? snapshot
        : snapshot.setExpansionSha256(new Hasher("expansion").add(expansion).finish());
  }

  private void add(KeyInput input) {
    switch (input.label()) {
      case KeyInput.COMPILER ->
          snapshot.setCompiler(shown(input.spelling())).setProgramsSha256(input.digest());
      case KeyInput.DRIVER -> expansion.add(input.name());
      case KeyInput.OPTION -> {
        // The caller has not typed a relative command's maps, and they follow from the layout.
        if (!input.spelling().isEmpty()
            && !(snapshot.getRelative() && OF_RELATIVE_COMMANDS.matcher(input.spelling()).find())) {
          snapshot.addOptions(shown(input.spelling()));
        }
      }
      case KeyInput.VARIABLE ->
          snapshot.addVariables(
              shown(
                  input.words().isEmpty()
                      ? location.roots().portableText(input.name())
                      : input.name()));
      case KeyInput.DEBUG -> snapshot.setDebug(true);
      case KeyInput.EPOCH -> snapshot.setEpoch(shown(input.name()));
      case KeyInput.PCH -> snapshot.setPchSha256(input.digest());
      case KeyInput.HAS_INCLUDE ->
          snapshot.addLookups(input.name().isEmpty() ? "" : names.of(input.name()));
      case KeyInput.FILE -> snapshot.addFiles(fileOf(input));
      default -> {
        if (OTHER_KINDS.containsKey(input.label())) {
          others.add(input);
        } else if (!OF_PATHS.contains(input.label())) {
          byLabel.merge(
              input.label(),
              31L * input.words().hashCode() + startOf(input.digest()),
              (earlier, later) -> 31 * earlier + later);
        }
      }
    }
  }

  private void addOthers() {
    // A trace also has the files that the scan has found.
    Supplier<Set<String>> scanned =
        Suppliers.memoize(
            () ->
                snapshot.getFilesList().stream()
                    .map(UnitSnapshot.File::getPath)
                    .collect(Collectors.toSet()));
    for (KeyInput input : others) {
      boolean isTraced = input.label().equals(KeyInput.TRACED_FILE);
      String name = isTraced ? names.of(input.name()) : shown(input.name());
      if (!isTraced || !scanned.get().contains(name)) {
        snapshot
            .addOtherInputsBuilder()
            .setKind(OTHER_KINDS.get(input.label()))
            .setName(name)
            .setDigest(startOf(input.digest()));
      }
    }
    byLabel.forEach(
        (label, digest) ->
            snapshot.addOtherInputsBuilder().setKind(LABEL).setName(label).setDigest(digest));
  }

  private Set<String> heldPaths(Binding binding) {
    Set<String> places = Move.placesOf(snapshot);
    Set<String> held = new TreeSet<>();
    for (KeyInputs part : keys.inputs(binding)) {
      for (KeyInput input : part.list()) {
        for (String word : OF_PATHS.contains(input.label()) ? input.words() : List.<String>of()) {
          held.add(
              RawText.printable(word.endsWith("/") ? word.substring(0, word.length() - 1) : word));
        }
      }
    }
    held.retainAll(places);
    return held;
  }

  private UnitSnapshot.File.Builder fileOf(KeyInput input) {
    List<String> flags = input.words().subList(1, input.words().size());
    return UnitSnapshot.File.newBuilder()
        .setPath(names.of(input.name()))
        .setDigest(startOf(input.digest()))
        .setParent(input.parent())
        .setTokens(input.tokens())
        .setSpelling(RawText.printable(input.spelling()))
        .setKeptOut(flags.contains(KeyInput.KEPT_OUT))
        .setLikeEarlier(flags.contains(KeyInput.LIKE_EARLIER));
  }

  /** A snapshot is text for people and for other releases, so it has no control character. */
  private static String shown(String portable) {
    return RawText.printable(Roots.named(portable).replace(Roots.RELATIVE_SOURCE, "<source>"));
  }

  private static long startOf(ByteString digest) {
    return digest.isEmpty() ? 0 : digest.asReadOnlyByteBuffer().getLong();
  }
}
