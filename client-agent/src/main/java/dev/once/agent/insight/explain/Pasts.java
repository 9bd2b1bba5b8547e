package dev.once.agent.insight.explain;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.once.core.builds.Builds;
import dev.once.core.disclosure.SharedSnapshots;
import dev.once.core.store.Chunks;
import dev.once.proto.v1.Provenance;
import dev.once.proto.v1.UnitPast;
import dev.once.proto.v1.UnitSnapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Decides which of a unit's snapshots are kept, and stores each of their files once. */
final class Pasts {
  static final int MAX_SNAPSHOTS = 64;
  static final int MAX_OF_ONE_CONFIGURATION = 24;

  /** With the trusted past beside it, it must fit into a message. */
  private static final int MAX_SIZE = Chunks.MAX_SIZE / 2;

  private Pasts() {}

  /** The latest first. The past may come from anyone. */
  static List<UnitSnapshot> unpack(UnitPast past) {
    List<UnitSnapshot> all = new ArrayList<>();
    for (UnitSnapshot packed : Iterables.limit(past.getSnapshotsList(), MAX_SNAPSHOTS)) {
      List<Integer> numbers = packed.getFileNumbersList();
      if (numbers.stream().allMatch(number -> number >= 0 && number < past.getFilesCount())) {
        all.add(
            packed.toBuilder()
                .clearFileNumbers()
                .addAllFiles(Lists.transform(numbers, past::getFiles))
                .build());
      }
    }
    return all;
  }

  /**
   * The past that has the latest snapshot, and those of the earlier ones that are worth keeping.
   */
  static UnitPast with(UnitSnapshot latest, List<UnitSnapshot> earlier) {
    List<UnitSnapshot> kept = new ArrayList<>(List.of(latest));
    earlier.stream().filter(other -> !isRepeat(other, latest)).forEach(kept::add);
    while (kept.size() > MAX_OF_ONE_CONFIGURATION
        && (kept.size() > MAX_SNAPSHOTS
            || largest(kept, Pasts::configurationOf).size() > MAX_OF_ONE_CONFIGURATION)) {
      dropOne(kept);
    }
    UnitPast past = pack(kept);
    while (past.getSerializedSize() > MAX_SIZE) {
      for (int drop = Math.max(1, kept.size() / 4); drop > 0; drop--) {
        dropOne(kept);
      }
      past = pack(kept);
    }
    return past;
  }

  /** Whether it tells nothing that the latest does not. */
  static boolean isRepeat(UnitSnapshot other, UnitSnapshot latest) {
    return other.getLoosestKey().equals(latest.getLoosestKey())
        && SharedSnapshots.isComparable(other)
        && other.getHeldPathsList().equals(latest.getHeldPathsList())
        && other.getOtherInputsList().equals(latest.getOtherInputsList())
        && other.getProvenance().getProject().equals(latest.getProvenance().getProject());
  }

  /**
   * The oldest of the most common kind goes: so no configuration crowds out another, no value of a
   * macro another, and no branch another. The main branch's latest goes last, and the very latest
   * only if it is alone.
   */
  private static void dropOne(List<UnitSnapshot> kept) {
    List<UnitSnapshot> older = kept.size() == 1 ? kept : kept.subList(1, kept.size());
    List<UnitSnapshot> alike = largest(older, Pasts::configurationOf);
    List<UnitSnapshot> group =
        largest(
            alike.size() >= MAX_OF_ONE_CONFIGURATION ? alike : older,
            one -> List.of(one.getProgramsSha256(), one.getOptionsList()));
    if (group.size() == 1) {
      group = List.of(leastTelling(alike));
    }
    List<UnitSnapshot> ofBranch = largest(group, one -> one.getProvenance().getBranch());
    UnitSnapshot dropped =
        ofBranch.size() > 1
            ? Iterables.getLast(ofBranch)
            : Lists.reverse(group).stream()
                .filter(one -> !isOfMainBranch(one))
                .findFirst()
                .orElse(ofBranch.get(0));
    kept.remove(kept.lastIndexOf(dropped));
  }

  /**
   * Of snapshots whose values all differ, as with a path in a macro. An old branch goes on from its
   * own files, so one of the older half goes first if its job has had those again, or its branch
   * others.
   */
  private static UnitSnapshot leastTelling(List<UnitSnapshot> latestFirst) {
    List<Function<UnitSnapshot, Object>> aspects =
        List.of(
            one -> List.of(one.getFilesList(), one.getLookupsList()),
            one -> one.getProvenance().getBranch());
    for (Function<UnitSnapshot, Object> aspect : aspects) {
      for (int at = latestFirst.size() - 1; at >= latestFirst.size() / 2; at--) {
        UnitSnapshot old = latestFirst.get(at);
        if (latestFirst.subList(0, at).stream()
            .filter(one -> one.getProvenance().getJob().equals(old.getProvenance().getJob()))
            .anyMatch(one -> aspect.apply(one).equals(aspect.apply(old)))) {
          return old;
        }
      }
    }
    return latestFirst.get(latestFirst.size() - 1);
  }

  private static boolean isOfMainBranch(UnitSnapshot snapshot) {
    Provenance from = snapshot.getProvenance();
    return !from.getPullRequest()
        && Builds.baseBranches(from.getBaseBranch()).contains(from.getBranch());
  }

  private static Object configurationOf(UnitSnapshot snapshot) {
    return List.of(
        snapshot.getProvenance().getJob(),
        snapshot.getProgramsSha256(),
        Arguments.OPTIONS.hidden(snapshot));
  }

  /** Of groups of one size, that which has gone longest without a new snapshot. */
  private static List<UnitSnapshot> largest(
      List<UnitSnapshot> snapshots, Function<UnitSnapshot, Object> kind) {
    return snapshots.stream()
        .collect(Collectors.groupingBy(kind, LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .reduce((newer, older) -> newer.size() > older.size() ? newer : older)
        .orElseThrow();
  }

  /** A traced unit keeps its own files, since the server must be able to take their marks off. */
  private static UnitPast pack(List<UnitSnapshot> snapshots) {
    UnitPast.Builder past = UnitPast.newBuilder();
    Map<Listed, Integer> numbers = new HashMap<>();
    for (UnitSnapshot snapshot : snapshots) {
      if (snapshot.getTraced() || snapshots.size() == 1) {
        past.addSnapshots(snapshot);
        continue;
      }
      UnitSnapshot.Builder packed = snapshot.toBuilder().clearFiles();
      for (UnitSnapshot.File file : snapshot.getFilesList()) {
        int number = numbers.computeIfAbsent(new Listed(file), unused -> past.getFilesCount());
        if (number == past.getFilesCount()) {
          past.addFiles(file);
        }
        packed.addFileNumbers(number);
      }
      past.addSnapshots(packed);
    }
    return past.build();
  }

  /** A message's own hash code is slow to make. */
  private record Listed(UnitSnapshot.File file) {
    @Override
    public int hashCode() {
      return Long.hashCode(file.getDigest()) + file.getParent();
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Listed listed && listed.file.equals(file);
    }
  }
}
