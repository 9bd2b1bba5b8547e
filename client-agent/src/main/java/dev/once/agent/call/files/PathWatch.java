package dev.once.agent.call.files;

import com.google.common.base.CharMatcher;
import dev.once.agent.os.DirectoryEvents;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Notices a path that changes while a compiler runs, even if it is as it was by the end, as when a
 * header comes and goes.
 */
public final class PathWatch implements AutoCloseable {
  private static final DirectoryEvents EVENTS = new DirectoryEvents();

  /** The paths in each directory, with those of the directories that lead to them. */
  private volatile Map<String, List<String>> paths = Map.of();

  private int observed;

  private final List<DirectoryEvents.Subscription> subscriptions = new ArrayList<>();

  /** The directories that lacked a name and cannot be watched. */
  private final List<Observation> unwatched = new ArrayList<>();

  private volatile @Nullable String changed;
  private volatile String expected = "";

  private final FileView files;
  private final Set<String> known = new HashSet<>();

  /** Call it before the compiler first runs. */
  public PathWatch(FileView files) {
    this.files = files;
    extend();
  }

  /** Takes in what the view has observed since. */
  public void extend() {
    List<Observation> observations = files.observations();
    if (observations.size() == observed) {
      return;
    }
    observed = observations.size();
    Map<String, List<String>> directories = new HashMap<>(256);
    Set<String> lacking = new HashSet<>(256);
    for (Observation observation : observations) {
      String path = observation.path();
      path = path.endsWith("/") ? CharMatcher.is('/').trimTrailingFrom(path) : path;
      String parent = PathNames.parent(path);
      if (!observation.status().exists()) {
        lacking.add(parent);
      }
      add(directories, parent, path);
    }
    paths = directories;
    // What has happened so far is no news to the compiler.
    EVENTS.deliver();
    for (String directory : directories.keySet()) {
      if (!known.add(directory)) {
        continue;
      }
      Optional<DirectoryEvents.Subscription> watched =
          EVENTS.subscribe(directory, name -> note(directory, name));
      watched.ifPresent(subscriptions::add);
      if (lacking.contains(directory)
          && (watched.isEmpty() || !RawFiles.showsNewNames(directory))) {
        unwatched.add(Observation.make(directory, Observation.Aspect.VERSION));
      }
    }
  }

  private static void add(Map<String, List<String>> directories, String directory, String path) {
    for (; path.length() > 1; path = directory, directory = PathNames.parent(path)) {
      List<String> within = directories.computeIfAbsent(directory, unused -> new ArrayList<>());
      within.add(path);
      if (within.size() > 1) {
        return;
      }
    }
  }

  /** The compiler itself makes this directory, so its coming is no change. */
  public void expect(String directory) {
    if (!FileStatus.of(files.absolute(directory)).exists()) {
      expected = files.absolute(directory);
    }
  }

  private void note(String directory, String name) {
    String path = PathNames.resolve(directory, name);
    if (path.equals(expected)) {
      return;
    }
    String end = "/" + name;
    if (name.isEmpty()
        || paths.getOrDefault(directory, List.of()).stream().anyMatch(one -> one.endsWith(end))) {
      changed = path;
    }
  }

  public Optional<String> findChange() {
    EVENTS.deliver();
    return Optional.ofNullable(changed);
  }

  /** A directory in which a header may have come and gone unnoticed, as from another machine. */
  public Optional<String> findDoubt() {
    return unwatched.stream()
        .filter(directory -> !directory.holds())
        .map(Observation::path)
        .filter(path -> !path.equals(expected))
        .findFirst();
  }

  @Override
  public void close() {
    subscriptions.forEach(EVENTS::cancel);
  }
}
