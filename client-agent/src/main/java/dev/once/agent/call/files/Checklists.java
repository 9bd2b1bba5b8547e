package dev.once.agent.call.files;

import com.google.common.base.Suppliers;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.HeldFiles;
import dev.once.agent.os.PathNames;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Makes checklists. Units have most of their headers in common, and so share their checks. */
public final class Checklists {
  /** With its observation, which has the path, and two expectations, which have it again. */
  private static final int BYTES_PER_CHECK = 700;

  private static final long MAX_CHECKS = CacheMemory.CHECKS.bytes() / BYTES_PER_CHECK;

  private final Map<Observation, Recheck> checks = new ConcurrentHashMap<>(4096);
  private final Map<String, Folder> folders = new ConcurrentHashMap<>();
  private final Supplier<HeldFiles> files = Suppliers.memoize(HeldFiles::new);

  private final Runnable dropChecklists;

  /** When the checks outgrow their memory, the checklists that hold them must be dropped too. */
  public Checklists(Runnable dropChecklists) {
    this.dropChecklists = dropChecklists;
  }

  private void startOverPast(long count) {
    if (checks.size() > count) {
      checks.values().forEach(check -> check.retired = true);
      checks.clear();
      folders.clear();
      dropChecklists.run();
    }
  }

  public void tidy() {
    files.get().tidy();
  }

  /** For an idle agent. */
  public void shrink() {
    startOverPast(CacheMemory.CHECKS.bytesWhenIdle() / BYTES_PER_CHECK);
    files.get().closeAll();
  }

  /** One that reads content equals the one that does not, and stays. */
  public static List<Observation> withoutRepeats(List<Observation> observations) {
    Set<Observation> met = new HashSet<>();
    return observations.stream().filter(one -> one.readsContent() || met.add(one)).toList();
  }

  public Checklist of(List<Observation> observations) {
    startOverPast(MAX_CHECKS);
    Map<Folder, List<Recheck>> byFolder = new HashMap<>();
    List<Observation> contents = new ArrayList<>(0);
    for (Observation observation : observations) {
      if (observation.readsContent()) {
        contents.add(observation);
        continue;
      }
      Recheck check = observation.recheck;
      if (check == null || check.retired) {
        check = checks.get(observation);
        check = check != null ? check : checks.computeIfAbsent(observation, this::newCheck);
        observation.recheck = check;
      }
      byFolder.computeIfAbsent(check.folder, unused -> new ArrayList<>()).add(check);
    }
    List<Recheck[]> groups = new ArrayList<>(byFolder.size());
    byFolder.values().forEach(group -> groups.add(group.toArray(new Recheck[0])));
    return new Checklist(groups, contents, files.get());
  }

  /** Most observations are of headers that were missing, often with their directories. */
  private Recheck newCheck(Observation observation) {
    String entry = observation.path();
    while (!observation.status().exists()
        && entry.lastIndexOf('/') > 0
        && !FileStatus.of(PathNames.parent(entry)).exists()) {
      entry = PathNames.parent(entry);
    }
    return new Recheck(
        observation, folders.computeIfAbsent(PathNames.parent(entry), Folder::new), entry);
  }
}
