package dev.once.agent.os;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Keeps much-used files open, since a descriptor gives a file's status in less than half the time
 * that its path does. They are never closed, so only small ones are taken, and only from the root's
 * mount: any other could no longer be unmounted.
 */
public final class HeldFiles {
  private static final int MAX_FILES = 4096;
  private static final int MAX_SIZE = 1 << 20;

  private final Map<FileStatus.Identity, Integer> held = new HashMap<>();
  private final Optional<String> rootMount = mountOfRoot();

  /** Reports a change of the mounts once, so it is asked under the lock. */
  private final int mountTable = Posix.openForReading(RawText.bytes("/proc/self/mountinfo"));

  private int mountChanges;

  /** Grows when anything is mounted or unmounted, which can give a name to another file. */
  public synchronized int mountChanges() {
    if (mountTable >= 0 && Posix.hasUrgentEvent(mountTable)) {
      mountChanges++;
    }
    return mountChanges;
  }

  /** A descriptor of the file, if the path's last name is that very file's and not a link. */
  public synchronized OptionalInt hold(byte[] path, FileStatus file) {
    if (mountTable < 0 || rootMount.isEmpty() || !file.isFile() || file.size() > MAX_SIZE) {
      return OptionalInt.empty();
    }
    int fd = Posix.openPath(path);
    if (fd < 0) {
      return OptionalInt.empty();
    }
    Integer known = held.get(file.identity());
    boolean suits =
        (known != null || held.size() < MAX_FILES)
            && FileStatus.of("/proc/self/fd/" + fd).equals(file)
            && mountOf(fd).equals(rootMount);
    if (suits && known == null) {
      held.put(file.identity(), fd);
      return OptionalInt.of(fd);
    }
    Posix.close(fd);
    return suits && known != null ? OptionalInt.of(known) : OptionalInt.empty();
  }

  private static Optional<String> mountOfRoot() {
    try (Descriptor root = new Descriptor(Posix.check(Posix.openPath(RawText.bytes("/"))))) {
      return mountOf(root.fd);
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static Optional<String> mountOf(int fd) {
    try {
      String facts = RawText.of(RawFiles.read("/proc/self/fdinfo/" + fd, 1024));
      int start = facts.indexOf("mnt_id:");
      int end = facts.indexOf('\n', start);
      return start < 0 || end < 0 ? Optional.empty() : Optional.of(facts.substring(start, end));
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
