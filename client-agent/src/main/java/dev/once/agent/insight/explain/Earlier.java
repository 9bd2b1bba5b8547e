package dev.once.agent.insight.explain;

import com.google.common.base.Suppliers;
import com.google.common.collect.MapDifference;
import com.google.common.collect.Maps;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.proto.v1.Provenance;
import dev.once.proto.v1.UnitSnapshot;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/** An earlier compile of a unit, beside the one that is to be explained. */
final class Earlier {
  final Move move;
  final Configurations configurations;
  final boolean onServer;
  private final Supplier<Integer> distance = Suppliers.memoize(this::measure);
  private final Supplier<Set<String>> lacking = Suppliers.memoize(this::findLacking);

  /** Both snapshots are whole, or have the same marks, or have none. */
  Earlier(UnitSnapshot snapshot, UnitSnapshot now, Missed compile, boolean onServer) {
    move = new Move(snapshot, now, compile);
    configurations = new Configurations(move);
    this.onServer = onServer;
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
    if (snapshot().getProvenance().getProject().equals(now.getProvenance().getProject())
        || !Collections.disjoint(snapshot().getFingerprintsList(), now.getFingerprintsList())
        || (snapshot().getFilesCount() > 0 && snapshot().getFiles(0).equals(now.getFiles(0)))) {
      return true;
    }
    MapDifference<String, Long> headers = Maps.difference(ownHeaders(snapshot()), ownHeaders(now));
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

  /** Whether it is the same job's, or without jobs, was compiled in the same place. */
  boolean isPredecessor() {
    Provenance then = snapshot().getProvenance();
    Provenance now = move.now().getProvenance();
    return then.getJob().equals(now.getJob())
        && (!now.getJob().isEmpty()
            || (then.getMachine().equals(now.getMachine())
                && snapshot().getDirectory().equals(move.now().getDirectory())));
  }

  boolean isOfOtherJob() {
    return !isPredecessor()
        && !snapshot().getProvenance().getJob().isEmpty()
        && !move.now().getProvenance().getJob().isEmpty();
  }

  /** Whether it had not ended when the other began, so that its result could not be found. */
  boolean overlaps() {
    return snapshot().getEndMillis() > move.now().getMillis();
  }

  /** The names of the unit's files that it has not had as they are now. */
  Set<String> lacking() {
    return lacking.get();
  }

  private Set<String> findLacking() {
    Map<Long, String> files = new HashMap<>();
    for (UnitSnapshot.File file : move.now().getFilesList()) {
      if (!snapshot().getPartial() || !FileNames.isOfMachine(file.getPath())) {
        files.put(versionOf(file), file.getPath());
      }
    }
    snapshot().getFilesList().forEach(file -> files.remove(versionOf(file)));
    return new HashSet<>(files.values());
  }

  private static long versionOf(UnitSnapshot.File file) {
    return file.getDigest()
        + 4L * file.getPath().hashCode()
        + (file.getKeptOut() ? 2 : 0)
        + (file.getLikeEarlier() ? 1 : 0);
  }

  /** About how many differences there are outside the configuration. */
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
        lacking().size()
            + (int) others
            + (now.getLookupsList().equals(snapshot().getLookupsList()) || !lacking().isEmpty()
                ? 0
                : 1)
            + (move.costsHit() ? 1 : 0);
    // The difference may be in a system header, which another snapshot can name.
    return seen == 0 && snapshot().getPartial() && !hasSameKey() && configurations.areSame()
        ? 2
        : seen;
  }

  boolean hasSameKey() {
    return isComparable() && snapshot().getLoosestKey().equals(move.now().getLoosestKey());
  }
}
