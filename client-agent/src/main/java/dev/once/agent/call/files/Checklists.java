package dev.once.agent.call.files;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Interner;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Makes checklists. Most of a unit's observations are of headers that were not in some directory,
 * and one look at that directory answers for all of them.
 */
public final class Checklists {
  private static final int MAX_WITNESSES = 100_000;

  /** Units share most of their headers, and so most of their observations. */
  private final Interner<Observation> shared = Interner.newWeakInterner();

  /**
   * For an absent path, a state of a directory in which it was absent. That stays true for good.
   */
  private final Cache<Observation, Optional<Observation>> witnesses =
      Caffeine.newBuilder().maximumSize(MAX_WITNESSES).executor(Runnable::run).build();

  public Checklist of(List<Observation> observations) {
    List<Observation> single = new ArrayList<>();
    Map<Observation, List<Observation>> byDirectory = new HashMap<>();
    for (Observation observation : observations) {
      Observation interned = shared.intern(observation);
      Optional<Observation> witness =
          interned.status().exists()
              ? Optional.empty()
              : witnesses.get(interned, absent -> findWitness(absent.path()).map(shared::intern));
      witness
          .map(directory -> byDirectory.computeIfAbsent(directory, unused -> new ArrayList<>()))
          .orElse(single)
          .add(interned);
    }
    List<Checklist.Absences> absences = new ArrayList<>();
    byDirectory.forEach(
        (directory, paths) -> absences.add(new Checklist.Absences(directory, List.copyOf(paths))));
    return new Checklist(List.copyOf(single), absences);
  }

  /**
   * The directory is looked at first, so a name that is still missing then was missing in that
   * state of it.
   */
  private static Optional<Observation> findWitness(String path) {
    if (path.equals("/") || path.endsWith("/")) {
      return Optional.empty();
    }
    Observation directory = Observation.make(PathNames.parent(path), Observation.Aspect.VERSION);
    if (!directory.status().exists()) {
      return findWitness(directory.path());
    }
    // A link's target could appear without a change to the directory.
    boolean vouches =
        directory.status().isDirectory()
            && directory.isSettled()
            && RawFiles.showsNewNames(directory.path())
            && !FileStatus.ofLink(path).exists()
            && directory.holds();
    return vouches ? Optional.of(directory) : Optional.empty();
  }
}
