package dev.once.agent.call.files;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.Observation.Aspect;
import dev.once.agent.os.Descriptor;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The file system as one compile sees it. Whatever goes into a key is read through here, so that
 * the key stays right for exactly as long as the observations hold.
 */
public final class FileView {
  private static final MissingNames MISSING = new MissingNames();

  private final String directory;
  private final FileDigests digests;
  final Map<String, Observation> followed = new LinkedHashMap<>(2048);
  private final Map<String, Observation> unfollowed = new HashMap<>();
  private final Set<String> notLinks = new HashSet<>(1024);
  final Map<String, Boolean> links = new HashMap<>(1024);
  final Map<String, Optional<String>> realPaths = new HashMap<>();
  private final Map<String, MissingNames.During> searched = new HashMap<>();
  private final List<Observation> adopted = new ArrayList<>();
  private final Map<String, InputFile> files = new HashMap<>();

  /** Of the files whose status cannot stand for their content. */
  private final List<Observation> contents = new ArrayList<>();

  private final Set<String> fleeting = new HashSet<>();

  private boolean settled = true;

  /** Relative paths start from {@code directory}. */
  public FileView(String directory, FileDigests digests) {
    this.directory = directory;
    this.digests = digests;
  }

  public String absolute(String path) {
    return PathNames.seenFrom(directory, path);
  }

  /** The caller may rely on the type alone. */
  public FileStatus type(String path) {
    return observe(path, Aspect.TYPE).status();
  }

  /** The same, for a directory in which many units look for that name, which has no slash. */
  public FileStatus typeIn(String folder, String name) {
    MissingNames.During known = searched.get(folder);
    if (known == null) {
      known = MISSING.in(absolute(folder));
      searched.put(folder, known);
    }
    MissingNames.Missing missing = known.find(name);
    if (missing != null) {
      Observation earlier = followed.putIfAbsent(missing.path(), missing.observation());
      return (earlier == null ? missing.observation() : earlier).status();
    }
    String path = absolute(PathNames.resolve(folder, name));
    FileStatus status = type(path);
    if (!status.exists()) {
      known.offer(name, path);
    }
    return status;
  }

  /** The caller may rely on the type and the identity. */
  public FileStatus identity(String path) {
    return observe(path, Aspect.IDENTITY).status();
  }

  public boolean isSameFile(String one, String other) {
    return identity(one).identity().equals(identity(other).identity());
  }

  /** The caller may rely on the whole status. */
  public Observation version(String path) {
    Observation observation = observe(path, Aspect.VERSION);
    settled &= observation.isSettled();
    return observation;
  }

  public boolean isLink(String path) {
    return links.computeIfAbsent(absolute(path), this::lookForLink);
  }

  /** The caller must observe the identity of what it leads to. */
  public Optional<String> realPath(String path) {
    return realPaths.computeIfAbsent(absolute(path), RawFiles::realPath);
  }

  private boolean lookForLink(String path) {
    if (notLinks.contains(path)) {
      return false;
    }
    Observation link = Observation.make(path, Aspect.LINK);
    boolean isLink = link.status().type() == FileStatus.Type.LINK;
    // A file that turns into a link changes its status, which its reader observes. A missing name
    // that turns into a broken link does not.
    if (isLink || link.status().type() == FileStatus.Type.ABSENT) {
      unfollowed.putIfAbsent(link.path(), link);
    }
    return isLink;
  }

  private Observation observe(String path, Aspect aspect) {
    String absolute = absolute(path);
    Observation known = followed.get(absolute);
    if (known != null && known.aspect().compareTo(aspect) >= 0) {
      return known;
    }
    if (dependsOnReader(absolute)) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, absolute, Remedy.ORDINARY_INPUT);
    }
    Observation observation = known == null ? look(absolute, aspect) : known.as(aspect);
    followed.put(absolute, observation);
    return observation;
  }

  /** Few paths are links, so one system call mostly answers {@link #isLink} too. */
  private Observation look(String path, Aspect aspect) {
    Observation itself = Observation.make(path, Aspect.LINK);
    if (itself.status().type() == FileStatus.Type.LINK) {
      return Observation.make(path, aspect);
    }
    if (itself.status().isFile()) {
      notLinks.add(path);
    }
    return itself.as(aspect);
  }

  private static boolean dependsOnReader(String path) {
    return path.startsWith("/proc/")
        || path.startsWith("/sys/")
        || path.startsWith("/dev/fd/")
        || path.startsWith("/dev/std");
  }

  /** Digests a regular file. */
  public InputFile file(String path) {
    String absolute = absolute(path);
    InputFile file = files.get(absolute);
    if (file != null) {
      return file;
    }
    Observation observation = observe(absolute, Aspect.VERSION);
    if (!observation.status().isFile()) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT, path + " is not a regular file", Remedy.ORDINARY_INPUT);
    }
    settled &= observation.isSettled();
    FileDigests.Digest digest;
    try {
      digest = digests.of(observation);
    } catch (IOException e) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, path + ": " + e.getMessage());
    }
    if (!digest.lasting()) {
      fleeting.add(absolute);
      contents.add(observation.withContent(digests, digest.bytes()));
    }
    file = new InputFile(absolute, observation.status(), digest.bytes());
    files.put(absolute, file);
    return file;
  }

  /** False if the file at this absolute path was read, and could change without its status. */
  boolean lasts(String path) {
    return !fleeting.contains(path);
  }

  public boolean hasRead(String path) {
    return files.containsKey(absolute(path));
  }

  /** The files whose content has been digested. */
  public Set<FileStatus.Identity> filesRead() {
    return files.values().stream()
        .map(file -> file.status().identity())
        .collect(Collectors.toSet());
  }

  /** What a directory holds, in order. */
  public List<String> namesIn(String path) {
    if (!version(path).status().isDirectory()) {
      return List.of();
    }
    try (Descriptor directory = RawFiles.open(absolute(path));
        Stream<Path> entries = Files.list(directory.alias())) {
      return entries
          .map(entry -> RawText.fromUnicode(entry.getFileName().toString()))
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, path + ": " + e.getMessage());
    }
  }

  /** The digest of a regular file, or nothing for anything else. */
  public ByteString digestIfFile(String path) {
    return type(path).isFile() ? file(path).digest() : ByteString.EMPTY;
  }

  /** Relies also on what was observed for something remembered. */
  public void adopt(List<Observation> observations, boolean allSettled) {
    adopted.addAll(observations);
    settled &= allSettled;
  }

  public List<Observation> observations() {
    List<Observation> all = new ArrayList<>(followed.values());
    all.addAll(unfollowed.values());
    all.addAll(adopted);
    all.addAll(contents);
    return all;
  }

  /** Whether the observations alone can tell a later compile that nothing has changed. */
  public boolean isSettled() {
    return settled;
  }

  /** A path that is no longer as it was seen. */
  public Optional<String> findChange() {
    return findChangeExcept("/");
  }

  public Optional<String> findChangeExcept(String ignored) {
    Map<Observation, Boolean> directories = new HashMap<>();
    return observations().stream()
        .filter(observation -> !observation.holds(directories))
        .map(Observation::path)
        .filter(path -> !path.equals(absolute(ignored)))
        .findFirst();
  }

  /** Those whose content, or whole status, a key may rest on. */
  public Set<FileStatus.Identity> filesObserved() {
    return observations().stream()
        .filter(
            observation ->
                observation.aspect() == Observation.Aspect.VERSION && observation.status().isFile())
        .map(observation -> observation.status().identity())
        .collect(Collectors.toSet());
  }
}
