package dev.once.agent.cache;

import dev.once.agent.cache.journal.Counters;
import dev.once.agent.cache.journal.Journal;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The cache directories that calls have named. There is usually one. */
public final class CacheDirectories implements AutoCloseable {
  private final Map<FileStatus.Identity, CacheDirectory> open = new ConcurrentHashMap<>();
  private final Journal withoutDirectory = new Journal(Counters.inMemory(), null);

  /**
   * Going by the lock file makes two spellings one directory, and a deleted directory a new one.
   */
  public CacheDirectory get(String path) throws IOException {
    // Or one "sudo make install" would leave files that the cache's owner cannot open.
    RawFiles.createFilesLike(path);
    CacheDirectory known = find(path);
    return known != null ? known : open(path);
  }

  private @Nullable CacheDirectory find(String path) {
    return open.get(FileStatus.of(PathNames.resolve(path, CacheDirectory.LOCK)).identity());
  }

  private synchronized CacheDirectory open(String path) throws IOException {
    CacheDirectory directory = find(path);
    if (directory != null) {
      return directory;
    }
    for (CacheDirectory other : List.copyOf(open.values())) {
      if (other.isDeleted()) {
        open.remove(other.lockIdentity());
        other.close();
      }
    }
    try {
      directory = new CacheDirectory(path);
    } catch (FileSystemException e) {
      // Its own message would give the directory's pinned name, which means nothing to a user.
      throw new IOException(e.getReason() == null ? "Permission denied" : e.getReason(), e);
    }
    open.put(directory.lockIdentity(), directory);
    return directory;
  }

  /** Counts the calls whose directory is unusable, for as long as the agent runs. */
  public Journal withoutDirectory() {
    return withoutDirectory;
  }

  /** Waits for uploads, and describes those that could not be made. */
  public List<String> flush() throws InterruptedException {
    List<String> problems = new ArrayList<>();
    for (CacheDirectory directory : open.values()) {
      problems.addAll(directory.flush());
    }
    return problems;
  }

  public int countUploads() {
    return open.values().stream().mapToInt(CacheDirectory::countUploads).sum();
  }

  public boolean isUploading() {
    return open.values().stream().anyMatch(CacheDirectory::isUploading);
  }

  @Override
  public synchronized void close() {
    open.values().forEach(CacheDirectory::close);
  }
}
