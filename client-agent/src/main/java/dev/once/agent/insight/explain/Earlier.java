package dev.once.agent.insight.explain;

import com.google.common.base.Suppliers;
import com.google.common.collect.MapDifference;
import com.google.common.collect.Maps;
import dev.once.agent.insight.provenance.Fingerprints;
import dev.once.agent.insight.provenance.Provenances;
import dev.once.core.builds.Builds;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** An earlier compile of a unit, beside the one that is to be explained. */
final class Earlier {
  static final Comparator<Earlier> NEAREST_FIRST =
      Comparator.comparingInt(Earlier::distance)
          .thenComparing(one -> !one.hasSameKey())
          .thenComparing(Earlier::isOfOtherBranch)
          .thenComparing(one -> !one.isComparable())
          .thenComparing(one -> one.move.costsHit() && !one.move.keepsBuildDirectory())
          .thenComparingLong(one -> -one.snapshot().getMillis());

  /** Fewer files than this may well all be edited between two compiles. */
  private static final int TELLING_FILES = 3;

  /** Where a snapshot was found. */
  enum Source {
    THIS_MACHINE,
    /** On the server, among those that this compile's token may add to. */
    OWN_SCOPE,
    OTHER_SCOPE
  }

  final Move move;
  final Configurations configurations;
  final boolean onServer;
  private final Source source;
  final Optional<Long> commit;
  private final Supplier<Integer> distance = Suppliers.memoize(this::measure);
  private final Supplier<Set<String>> lacking = Suppliers.memoize(this::findLacking);

  /** Both snapshots are whole, or have the same marks, or have none. */
  Earlier(UnitSnapshot snapshot, UnitSnapshot now, Missed compile, Source source) {
    move = new Move(snapshot, now, compile);
    configurations = new Configurations(move);
    this.source = source;
    onServer = source != Source.THIS_MACHINE;
    commit = Fingerprints.commitAmong(snapshot.getFingerprintsList());
  }

  /** Sets each snapshot beside the compile, in the form in which the two can be compared. */
  static List<Earlier> all(Missed compile, List<UnitSnapshot> local, Optional<UnitPast> shared) {
    UnitSnapshot now = compile.whole();
    List<Earlier> all = new ArrayList<>();
    local.forEach(earlier -> all.add(new Earlier(earlier, now, compile, Source.THIS_MACHINE)));
    if (shared.isEmpty()) {
      return all;
    }
    UnitPast past = shared.get();
    SharedSnapshots ofScope = new SharedSnapshots(past.getSecret());
    Map<SharedSnapshots, UnitSnapshot> forms = new HashMap<>();
    BiConsumer<UnitSnapshot, Source> add =
        (earlier, source) -> {
          SharedSnapshots form =
              earlier.getOpen()
                  ? SharedSnapshots.OPEN
                  : SharedSnapshots.isComparable(earlier) ? ofScope : SharedSnapshots.UNMARKED;
          all.add(
              new Earlier(earlier, forms.computeIfAbsent(form, it -> it.of(now)), compile, source));
        };
    Source own = past.getSecret().isEmpty() ? Source.OTHER_SCOPE : Source.OWN_SCOPE;
    Pasts.unpack(past).forEach(earlier -> add.accept(earlier, own));
    Pasts.unpack(past.getTrusted()).forEach(earlier -> add.accept(earlier, Source.OTHER_SCOPE));
    return all;
  }

  UnitSnapshot snapshot() {
    return move.earlier();
  }

  boolean isComparable() {
    return SharedSnapshots.isComparable(snapshot());
  }

  /** Many projects have a src/main.c, so the name of the source is no proof. */
  boolean isOfSameProject() {
    UnitSnapshot now = move.now();
    String project = now.getProvenance().getProject();
    boolean sameName = snapshot().getProvenance().getProject().equals(project);
    if ((sameName && !project.startsWith(Provenances.BY_PLACE))
        || !Collections.disjoint(snapshot().getFingerprintsList(), now.getFingerprintsList())
        || (snapshot().getFilesCount() > 0
            && snapshot().getFiles(0).getDigest() == now.getFiles(0).getDigest())) {
      return true;
    }
    MapDifference<String, Long> headers = Maps.difference(ownHeaders(snapshot()), ownHeaders(now));
    // A runner builds one project after another at one path.
    if (sameName) {
      return !headers.entriesInCommon().isEmpty()
          || 1 + Math.min(ownHeaders(snapshot()).size(), ownHeaders(now).size()) < TELLING_FILES;
    }
    return !headers.entriesInCommon().isEmpty()
        && headers.entriesInCommon().size() + headers.entriesDiffering().size()
            >= headers.entriesOnlyOnLeft().size() + headers.entriesOnlyOnRight().size();
  }

  private static Map<String, Long> ownHeaders(UnitSnapshot snapshot) {
    Map<String, Long> headers = new HashMap<>();
    snapshot.getFilesList().stream()
        .skip(1)
        .filter(file -> FileNames.isOfProject(file.getPath()))
        .forEach(file -> headers.put(file.getPath(), file.getDigest()));
    return headers;
  }

  boolean isOfSameJob() {
    String job = move.now().getProvenance().getJob();
    return !job.isEmpty() && job.equals(snapshot().getProvenance().getJob());
  }

  boolean isOfOtherJob() {
    return !isOfSameJob()
        && !snapshot().getProvenance().getJob().isEmpty()
        && !move.now().getProvenance().getJob().isEmpty();
  }

  /** A runner's directory serves any job, but its cache does not outlast one. */
  boolean isOfThisDirectory() {
    return !onServer && snapshot().getDirectory().equals(move.now().getDirectory());
  }

  /** Equal for compiles of one configuration, as far as can be seen. */
  Object identity() {
    return configurations.identityOfEarlier();
  }

  /** How many edits lead from its configuration to another one, if only in a hidden value. */
  int changes() {
    return Math.max(1, configurations.changes());
  }

  boolean isOfCommitOf(Earlier other) {
    return commit.isPresent() && commit.equals(other.commit);
  }

  /**
   * Whether another job has built it from this commit. A laptop has edits beyond its commit, and is
   * known by a token that cannot write.
   */
  boolean isSibling() {
    return source == Source.OWN_SCOPE && isComparable() && isOfThisCommit();
  }

  /** Whether CI has built it from the commit on which this checkout's own edits stand. */
  boolean isOfBase() {
    return source == Source.OTHER_SCOPE && isOfThisCommit();
  }

  private boolean isOfThisCommit() {
    return commit.isPresent()
        && commit.equals(Fingerprints.commitAmong(move.now().getFingerprintsList()));
  }

  /** Whether it was built beside this compile, and so is unlikely to be what this has replaced. */
  boolean isNeighbour() {
    return isSibling() || (!onServer && !isOfThisDirectory());
  }

  boolean isOfSameBranch() {
    String branch = move.now().getProvenance().getBranch();
    return !branch.isEmpty() && branch.equals(snapshot().getProvenance().getBranch());
  }

  /** Neither this compile's branch, nor the one that it starts from. */
  boolean isOfOtherBranch() {
    return !isOfSameBranch()
        && !Builds.baseBranches(move.now().getProvenance().getBaseBranch())
            .contains(snapshot().getProvenance().getBranch());
  }

  /** Whether it had not ended when the other began, so that its result could not be found. */
  boolean overlaps() {
    return snapshot().getEndMillis() > move.now().getMillis();
  }

  /** Whether it is known to have had one of the unit's files as it is now. */
  boolean has(String file) {
    return !lacking.get().contains(file)
        && !(snapshot().getPartial() && FileNames.isOfMachine(file));
  }

  /** A file whose comments alone differ is not lacking, since the code key survives that. */
  private Set<String> findLacking() {
    Set<Long> had = new HashSet<>();
    for (UnitSnapshot.File file : snapshot().getFilesList()) {
      had.add(versionOf(file, file.getDigest()));
      if (file.getTokens() != 0 && !move.compile().survived()) {
        had.add(versionOf(file, file.getTokens()));
      }
    }
    return move.now().getFilesList().stream()
        .filter(file -> !snapshot().getPartial() || !FileNames.isOfMachine(file.getPath()))
        .filter(
            file ->
                !had.contains(versionOf(file, file.getDigest()))
                    && !had.contains(versionOf(file, file.getTokens())))
        .map(UnitSnapshot.File::getPath)
        .collect(Collectors.toSet());
  }

  private static long versionOf(UnitSnapshot.File file, long content) {
    return content * 0x9e3779b97f4a7c15L
        + 4L * file.getPath().hashCode()
        + (file.getKeptOut() ? 2 : 0)
        + (file.getLikeEarlier() ? 1 : 0);
  }

  /**
   * Two for each difference outside the configuration, and one for a move. A move is surely this
   * compile's own, while a file may have been changed by the other's branch.
   */
  int distance() {
    return distance.get();
  }

  private int measure() {
    UnitSnapshot now = move.now();
    long others =
        now.getOtherInputsList().stream()
            .filter(
                input ->
                    !input.getKind().equals(Snapshots.LABEL)
                        && !snapshot().getOtherInputsList().contains(input))
            .count();
    int seen =
        lacking.get().size()
            + (int) others
            + (now.getLookupsList().equals(snapshot().getLookupsList()) ? 0 : 1);
    // The difference may be in a system header, which another snapshot can name.
    if (seen == 0
        && !move.costsHit()
        && snapshot().getPartial()
        && !hasSameKey()
        && configurations.areSame()) {
      return 4;
    }
    return 2 * seen + (move.costsHit() ? 1 : 0);
  }

  boolean hasSameKey() {
    return isComparable() && snapshot().getLoosestKey().equals(move.now().getLoosestKey());
  }
}
