package dev.once.agent.os;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.Set;

/** Files by raw path. */
public final class RawFiles {
  /** ext2 to ext4, XFS, Btrfs, tmpfs, overlayfs, ZFS and F2FS. */
  private static final Set<Long> KEEP_DIRECTORY_TIMES =
      Set.of(0xef53L, 0x58465342L, 0x9123683eL, 0x01021994L, 0x794c7630L, 0x2fc12fc1L, 0xf2f52010L);

  /** tmpfs and ramfs, whose pages are never cleaned. */
  private static final Set<Long> IN_MEMORY = Set.of(0x01021994L, 0x858458f6L);

  private static final long OVERLAY = 0x794c7630L;
  private static final long WRITTEN_BACK_MILLIS = 60_000;

  private RawFiles() {}

  /**
   * Whether a new name in the directory is sure to change its times, as on network and FUSE file
   * systems it is not.
   */
  public static boolean showsNewNames(String directory) {
    return KEEP_DIRECTORY_TIMES.contains(Posix.fileSystemType(RawText.bytes(directory)));
  }

  /**
   * Whether every later write to a file is sure to change its status. One through a memory map does
   * so only if its page is clean, and the kernel cleans a page within about half a minute.
   */
  public static boolean showsWrites(String path, FileStatus status) {
    long system = Posix.fileSystemType(RawText.bytes(path));
    boolean clean = !status.mayHaveChangedSince(System.currentTimeMillis() - WRITTEN_BACK_MILLIS);
    if (IN_MEMORY.contains(system) || !KEEP_DIRECTORY_TIMES.contains(system)) {
      return clean && !IN_MEMORY.contains(system);
    }
    try (Descriptor file = open(path)) {
      int lease = Posix.tryReadLease(file.fd);
      // On an overlay, a lease does not see a map whose descriptor has been closed.
      return lease != -Posix.EAGAIN && (clean || (lease == 0 && system != OVERLAY));
    } catch (IOException e) {
      return false;
    }
  }

  public static Descriptor open(String path) throws IOException {
    return new Descriptor(Posix.check(Posix.openForReading(RawText.bytes(path))));
  }

  /** Reads a file of at most {@code limit} bytes. */
  public static byte[] read(String path, int limit) throws IOException {
    try (InputStream in = open(path)) {
      byte[] content = in.readNBytes(limit + 1);
      if (content.length > limit) {
        throw new IOException("larger than " + limit + " bytes");
      }
      return content;
    }
  }

  public static boolean isExecutable(String path) {
    return Posix.isExecutable(RawText.bytes(path));
  }

  public static Optional<String> realPath(String path) {
    return Optional.ofNullable(Posix.realpath(RawText.bytes(path))).map(RawText::of);
  }

  /**
   * Creates a directory if need be, and opens it. Its alias is a name that Java and RocksDB can
   * use: short, ASCII, and good until it is closed.
   */
  public static Descriptor pinDirectory(String path) throws IOException {
    createDirectories(path);
    if (!FileStatus.of(path).isDirectory()) {
      throw new IOException("Not a directory");
    }
    return open(path);
  }

  /**
   * If this process is root's, has what this thread creates from now on belong to the owner of the
   * directory, or of its nearest ancestor that exists. Threads that it starts do the same.
   */
  public static void createFilesLike(String directory) {
    Posix.createFilesLike(RawText.bytes(directory));
  }

  public static void createLink(String path, String target) throws IOException {
    Posix.check(Posix.symlink(RawText.bytes(target), RawText.bytes(path)));
  }

  public static void createDirectories(String path) throws IOException {
    int result = Posix.mkdir(RawText.bytes(path));
    if (result == -Posix.ENOENT && !PathNames.parent(path).equals(path)) {
      createDirectories(PathNames.parent(path));
      result = Posix.mkdir(RawText.bytes(path));
    }
    if (result != -Posix.EEXIST) {
      Posix.check(result);
    }
  }

  /** Differs between machines, and between the starts of one. */
  public static String bootId() {
    try {
      return RawText.of(read("/proc/sys/kernel/random/boot_id", 64));
    } catch (IOException e) {
      return "agent " + ProcessHandle.current().pid();
    }
  }
}
