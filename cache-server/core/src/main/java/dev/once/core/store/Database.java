package dev.once.core.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.MutableColumnFamilyOptions;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;

/**
 * RocksDB, safe to reopen and to close while it is in use. Using a closed handle kills the JVM, so
 * every call holds a lock that those two wait for.
 */
final class Database implements AutoCloseable {
  /** A write; a null value deletes. */
  record Change(Table table, ByteString key, @Nullable ByteString value) {}

  record Row(ByteString key, ByteString value) {
    /** Where to go on reading. */
    ByteString next() {
      return key.concat(ByteString.copyFrom(new byte[1]));
    }
  }

  /** An entry can take 256 KiB. */
  private static final int PAGE_SIZE = 64;

  private interface Action<T extends @Nullable Object> {
    T run(RocksHandles open) throws RocksDBException;
  }

  final EntryCache entryCache = new EntryCache();
  private final StoreFiles files;
  private @Nullable RocksHandles handles;
  private final ReadWriteLock inUse = new ReentrantReadWriteLock();
  private volatile boolean closed;

  /** After a failed write RocksDB takes no other, and only reopening it helps. */
  private volatile @Nullable IOException writeFailure;

  Database(StoreFiles files) {
    this.files = files;
  }

  /** Opens it anew. If it cannot be written, as on a full disk, it is opened for reading. */
  void open() throws IOException {
    exclusively(
        () -> {
          try {
            handles = new RocksHandles(files.database(), files.writeBuffer(), false);
            writeFailure = null;
          } catch (RocksDBException e) {
            IOException failure = translate(e);
            writeFailure = failure;
            if (!(failure instanceof StoreException)) {
              throw failure;
            }
            openForReading(failure);
          }
        });
  }

  private void openForReading(IOException full) throws IOException {
    try {
      handles = new RocksHandles(files.database(), files.writeBuffer(), true);
    } catch (RocksDBException e) {
      throw full;
    }
  }

  /** Moves its files out of the way, and leaves it to be opened. */
  void setAside() throws IOException {
    exclusively(files::setDatabaseAside);
  }

  private void exclusively(IORunnable step) throws IOException {
    inUse.writeLock().lock();
    try {
      release();
      if (closed) {
        throw new IOException("the store is closed");
      }
      step.run();
    } finally {
      inUse.writeLock().unlock();
    }
  }

  Optional<IOException> writeFailure() {
    return Optional.ofNullable(writeFailure);
  }

  byte @Nullable [] get(Table table, ByteString key) throws IOException {
    return this.<byte @Nullable []>reading(open -> open.db.get(open.of(table), key.toByteArray()));
  }

  /** For a value that carries a checksum of its own. */
  byte @Nullable [] getUnchecked(Table table, ByteString key) throws IOException {
    return this.<byte @Nullable []>reading(
        open -> open.db.get(open.of(table), open.unchecked, key.toByteArray()));
  }

  /** At most {@code limit} keys, in order, from {@code first} on while they have the prefix. */
  List<ByteString> keys(Table table, ByteString prefix, ByteString first, int limit)
      throws IOException {
    return rows(table, prefix, first, limit, cursor -> new byte[0]).stream().map(Row::key).toList();
  }

  /** At most {@code limit} rows, in order, from {@code first} on while they have the prefix. */
  List<Row> rows(Table table, ByteString prefix, ByteString first, int limit) throws IOException {
    return rows(table, prefix, first, limit, RocksIterator::value);
  }

  private List<Row> rows(
      Table table,
      ByteString prefix,
      ByteString first,
      int limit,
      Function<RocksIterator, byte[]> value)
      throws IOException {
    return reading(
        open -> {
          List<Row> rows = new ArrayList<>();
          try (RocksIterator cursor = open.db.newIterator(open.of(table))) {
            for (cursor.seek(first.toByteArray());
                cursor.isValid() && rows.size() < limit;
                cursor.next()) {
              ByteString key = UnsafeByteOperations.unsafeWrap(cursor.key());
              if (!key.startsWith(prefix)) {
                break;
              }
              rows.add(new Row(key, UnsafeByteOperations.unsafeWrap(value.apply(cursor))));
            }
            cursor.status();
          }
          return rows;
        });
  }

  /** The reader may write to the database. */
  void forEachPage(Table table, ByteString prefix, IOConsumer<List<Row>> reader)
      throws IOException {
    List<Row> rows = rows(table, prefix, prefix, PAGE_SIZE);
    while (!rows.isEmpty()) {
      reader.accept(rows);
      rows = rows(table, prefix, rows.get(rows.size() - 1).next(), PAGE_SIZE);
    }
  }

  /** RocksDB's estimate. */
  long countRows(Table table) throws IOException {
    return reading(open -> open.db.getLongProperty(open.of(table), "rocksdb.estimate-num-keys"));
  }

  /** Drops deleted values, and the blob files that hold nothing else. */
  void compact() throws IOException {
    for (Table table : Table.values()) {
      writing(open -> compact(open, table));
    }
  }

  /** Rewrites the oldest blob files without their deleted values. */
  void collectBlobs() throws IOException {
    writing(
        open -> {
          setCollection(open, true);
          compact(open, Table.CHUNKS);
          setCollection(open, false);
          return true;
        });
  }

  private static void setCollection(RocksHandles open, boolean on) throws RocksDBException {
    open.db.setOptions(
        open.of(Table.CHUNKS),
        MutableColumnFamilyOptions.builder().setEnableBlobGarbageCollection(on).build());
  }

  private static boolean compact(RocksHandles open, Table table) throws RocksDBException {
    try (CompactRangeOptions everything = new CompactRangeOptions()) {
      everything.setBottommostLevelCompaction(
          CompactRangeOptions.BottommostLevelCompaction.kForceOptimized);
      open.db.compactRange(open.of(table), null, null, everything);
    }
    return true;
  }

  /** Applies all the changes or none. They survive the process's death, if not the machine's. */
  void write(List<Change> changes) throws IOException {
    writing(
        open -> {
          try (WriteBatch batch = new WriteBatch()) {
            for (Change change : changes) {
              if (change.value() == null) {
                batch.delete(open.of(change.table()), change.key().toByteArray());
              } else {
                batch.put(
                    open.of(change.table()),
                    change.key().toByteArray(),
                    change.value().toByteArray());
              }
            }
            open.db.write(open.writeOptions, batch);
          } finally {
            entryCache.forget(changes);
          }
          return true;
        });
  }

  /** Deletes everything and gives the disk space back. */
  void clear() throws IOException {
    byte[] afterEveryKey = new byte[Key.SIZE + 1];
    Arrays.fill(afterEveryKey, (byte) 0xff);
    writing(
        open -> {
          try (WriteBatch batch = new WriteBatch()) {
            for (Table table : Table.values()) {
              batch.deleteRange(open.of(table), new byte[0], afterEveryKey);
            }
            open.db.write(open.writeOptions, batch);
          } finally {
            entryCache.clear();
          }
          return true;
        });
    compact();
  }

  private void writing(Action<Boolean> action) throws IOException {
    inUse.readLock().lock();
    try {
      IOException earlier = writeFailure;
      if (earlier != null) {
        throw earlier;
      }
      reading(action);
    } catch (IOException e) {
      writeFailure = e;
      throw e;
    } finally {
      inUse.readLock().unlock();
    }
  }

  private <T extends @Nullable Object> T reading(Action<T> action) throws IOException {
    inUse.readLock().lock();
    try {
      if (handles == null) {
        throw new IOException("the store is closed");
      }
      return action.run(handles);
    } catch (RocksDBException e) {
      throw translate(e);
    } finally {
      inUse.readLock().unlock();
    }
  }

  /** Java's status codes tell neither a missing file nor a spent quota from any other fault. */
  private static IOException translate(RocksDBException e) {
    String message = String.valueOf(e.getMessage());
    if (message.contains("No space left") || message.contains("quota exceeded")) {
      return new StoreException(StoreException.Kind.FULL, "the disk is full");
    }
    boolean corrupt =
        e.getStatus() != null && e.getStatus().getCode() == org.rocksdb.Status.Code.Corruption;
    return corrupt || message.contains("No such file")
        ? new CorruptionException(e)
        : new IOException(message, e);
  }

  @Override
  public void close() {
    closed = true;
    try {
      writing(
          open -> {
            open.flush();
            return true;
          });
    } catch (IOException e) {
      // The log has it all.
    }
    inUse.readLock().lock();
    try {
      // A compaction could hold the lock for minutes.
      if (handles != null) {
        handles.db.cancelAllBackgroundWork(false);
      }
    } finally {
      inUse.readLock().unlock();
    }
    inUse.writeLock().lock();
    try {
      release();
    } finally {
      inUse.writeLock().unlock();
    }
  }

  private void release() {
    entryCache.clear();
    if (handles != null) {
      handles.close();
      handles = null;
    }
  }
}
