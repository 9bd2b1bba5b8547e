package dev.once.agent.os;

import dev.once.core.store.Host;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Keeps much-used files open, since a descriptor gives a file's status in less than half the time
 * that its path does. Only small ones are taken, and only from the root's mount: any other could no
 * longer be unmounted. A descriptor may be closed while a check still has its number, since a check
 * that fails by descriptor is made again by path.
 */
public final class HeldFiles {
  /** The jars, the store and the calls need the rest. */
  private static final int MAX_FILES = Math.min(4096, (Host.DESCRIPTORS - 256) / 2);

  private static final int MAX_SIZE = 1 << 20;

  /** After this many tidyings with no free place, the files of earlier builds must make way. */
  private static final int MAX_TIMES_FULL = 100;

  private final Map<FileStatus, Integer> held = new HashMap<>();
  private int timesFull;
  private final Optional<String> rootMount = mountOfRoot();

  /** Reports a change of the mounts once, so it is asked under the lock. */
  private final int mountTable = Posix.openForReading(RawText.bytes("/proc/self/mountinfo"));

  private int epoch;

  /**
   * Grows when what is known of names must be found out again: anything was mounted or unmounted,
   * which can give a name to another file, or all descriptors were closed.
   */
  public synchronized int epoch() {
    if (mountTable >= 0 && Posix.hasUrgentEvent(mountTable)) {
      epoch++;
    }
    return epoch;
  }

  /**
   * Closes the files that have changed, as a deleted one has, so that their disk space is freed.
   */
  public synchronized void tidy() {
    held.entrySet()
        .removeIf(
            file -> {
              boolean stale = !statusOf(file.getValue()).equals(file.getKey());
              if (stale) {
                Posix.close(file.getValue());
              }
              return stale;
            });
    timesFull = held.size() < MAX_FILES ? 0 : timesFull + 1;
    if (timesFull > MAX_TIMES_FULL) {
      closeAll();
    }
  }

  public synchronized void closeAll() {
    held.values().forEach(Posix::close);
    held.clear();
    epoch++;
  }

  private static FileStatus statusOf(int fd) {
    return FileStatus.of("/proc/self/fd/" + fd);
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
    Integer known = held.get(file);
    boolean suits =
        (known != null || held.size() < MAX_FILES)
            && statusOf(fd).equals(file)
            && mountOf(fd).equals(rootMount);
    if (suits && known == null) {
      held.put(file, fd);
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
