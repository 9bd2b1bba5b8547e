package dev.once.agent.cache.backlog;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.once.agent.call.Hasher;
import dev.once.agent.os.RawText;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;

/**
 * A cache directory's uploads that are yet to be made. Each sender has a folder, named after its
 * address, with a {@link Note} for each upload and a mark for each scope that may take them over.
 * Sending a result twice does no harm, so agents share it without a lock.
 */
public final class Backlog {
  public static final String FOLDER = "uploads-1";

  private static final String MARK = "for-";
  private static final Duration MAX_AGE = Duration.ofDays(7);
  private static final int MAX_FOLDERS = 1000;

  /** Of all results that the local store had no room for. */
  private static final long MAX_CONTENT = 1 << 30;

  private final Path root;

  /** This agent's folders, and whether their own senders are seeing to them. */
  private final Map<Path, BooleanSupplier> senders = new ConcurrentHashMap<>();

  public Backlog(Path cacheDirectory) {
    root = cacheDirectory.resolve(FOLDER);
  }

  public Folder open(Target target, BooleanSupplier isSending) {
    Folder folder = new Folder(target);
    senders.put(folder.path, isSending);
    return folder;
  }

  /** Deletes the folders that nobody has come for. */
  public void expire() {
    long oldest = System.currentTimeMillis() - MAX_AGE.toMillis();
    List<Map.Entry<Long, Path>> latestFirst =
        list(root, Stream::toList).stream()
            .filter(folder -> !senders.containsKey(folder))
            .map(folder -> Map.entry(folder.toFile().lastModified(), folder))
            .sorted(Map.Entry.comparingByKey(Comparator.reverseOrder()))
            .toList();
    for (int rank = 0; rank < latestFirst.size(); rank++) {
      if (rank >= MAX_FOLDERS || latestFirst.get(rank).getKey() < oldest) {
        delete(latestFirst.get(rank).getValue());
      }
    }
  }

  public void clear() {
    list(root, Stream::toList).forEach(Backlog::delete);
  }

  private static void delete(Path folder) {
    try {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException e) {
      // Another agent was quicker.
    }
  }

  /** A folder that cannot be read has nothing. */
  private static <T> T list(Path folder, Function<Stream<Path>, T> reader) {
    try (Stream<Path> files = Files.list(folder)) {
      return reader.apply(files);
    } catch (IOException | UncheckedIOException e) {
      return reader.apply(Stream.empty());
    }
  }

  private static List<Note> notesIn(Path folder, int limit) {
    return list(
        folder, files -> files.flatMap(file -> Note.parse(file).stream()).limit(limit).toList());
  }

  /** Returns whether it had no notes. */
  private static boolean deleteIfDone(Path folder) {
    if (!notesIn(folder, 1).isEmpty()) {
      return false;
    }
    List<Path> marks =
        list(
            folder,
            files -> files.filter(file -> file.getFileName().toString().startsWith(MARK)).toList());
    try {
      for (Path mark : marks) {
        Files.deleteIfExists(mark);
      }
      try {
        Files.deleteIfExists(folder);
      } catch (DirectoryNotEmptyException addedToMeanwhile) {
        for (Path mark : marks) {
          Files.write(mark, new byte[0]);
        }
      }
    } catch (IOException e) {
      // It expires in time.
    }
    return true;
  }

  /** One sender's notes, and its view of those that others have left. */
  public final class Folder implements AutoCloseable {
    private final String prefix;
    private final Path path;
    private final Set<String> marks = ConcurrentHashMap.newKeySet();
    private final AtomicLong notes = new AtomicLong();

    private Folder(Target target) {
      prefix = target.address() + "-";
      path =
          root.resolve(prefix + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()));
      marks.add(markOf(target.scope()));
    }

    private static String markOf(String scope) {
      return MARK + Target.shortened(new Hasher("once scope").add(RawText.fromUnicode(scope)));
    }

    /** From now on it shares notes with other credentials of this scope. */
    public void join(String scope) {
      try {
        if (marks.add(markOf(scope)) && Files.exists(path)) {
          create();
        }
      } catch (IOException e) {
        // Its own credentials can still take them over.
      }
    }

    private void create() throws IOException {
      Files.createDirectories(path);
      for (String mark : marks) {
        Files.write(path.resolve(mark), new byte[0]);
      }
    }

    /** Notes a result in the local store. Empty if the disk does not take the note. */
    public Optional<Note> add(List<Key> keys) {
      Note note = Note.in(path, notes.incrementAndGet(), keys);
      try {
        try {
          Files.createFile(note.file());
        } catch (NoSuchFileException e) {
          create();
          Files.createFile(note.file());
        }
        return Optional.of(note);
      } catch (IOException e) {
        return Optional.empty();
      }
    }

    /** Keeps what the writer puts into its store, for a result that the local one does not take. */
    public Note addWhole(List<Key> keys, IOConsumer<Store> writer) throws IOException {
      Note note = Note.in(path, notes.incrementAndGet(), keys);
      create();
      long taken = 0;
      for (Path folder : list(root, Stream::toList)) {
        taken += list(folder, files -> files.mapToLong(file -> file.toFile().length()).sum());
      }
      long room = Math.min(MAX_CONTENT - taken, root.toFile().getUsableSpace() / 4);
      writer.accept(
          new Store() {
            @Override
            public Upload put(List<Key> same, Entry entry) throws IOException {
              return note.write(entry, room);
            }

            @Override
            public Optional<Download> get(List<Key> wanted) {
              return Optional.empty();
            }

            @Override
            public void remove(List<Key> unwanted) {
              note.settle();
            }
          });
      return note;
    }

    /** Whether anybody has left notes for this address, in whichever scope. */
    public boolean hasNeighbours() {
      return neighbours().findAny().isPresent();
    }

    private Stream<Path> neighbours() {
      return list(root, Stream::toList).stream()
          .filter(folder -> folder.getFileName().toString().startsWith(prefix))
          .filter(folder -> !folder.equals(path))
          .filter(folder -> !senders.getOrDefault(folder, () -> false).getAsBoolean())
          .filter(folder -> !deleteIfDone(folder));
    }

    /** Some of the notes that others have left for this address and scope. */
    public List<Note> findLeft(int limit) {
      List<Note> found = new ArrayList<>();
      for (Path folder : neighbours().toList()) {
        if (marks.stream().map(folder::resolve).anyMatch(Files::exists)) {
          found.addAll(notesIn(folder, limit - found.size()));
        }
      }
      return found;
    }

    public List<Note> findOwn(int limit) {
      return notesIn(path, limit);
    }

    /** Leaves what is not sent to others. */
    @Override
    public void close() {
      senders.remove(path);
      deleteIfDone(path);
    }
  }
}
