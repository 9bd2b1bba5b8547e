package dev.once.server.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.rocksdb.AbstractNativeReference;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompactRangeOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * Owns RocksDB's native handles. They are not garbage-collected and using a closed one kills the
 * JVM, so every call holds a lock that {@link #close} waits for.
 */
final class Database implements AutoCloseable {
  /** The column families. */
  enum Table {
    /** Key to serialized entry. */
    ENTRIES("default"),
    /** Digest to zstd frame. */
    CHUNKS("chunks"),
    /** An item's name to its {@code Usage}; and "total" to the sum of them. */
    USAGE("usage"),
    /** Last use, big-endian, then the item's name: the order of eviction. */
    RECENCY("recency");

    private final String familyName;

    Table(String familyName) {
      this.familyName = familyName;
    }
  }

  /** A write; a null value deletes. */
  record Change(Table table, ByteString key, @Nullable ByteString value) {}

  private interface Action<T extends @Nullable Object> {
    T run() throws RocksDBException;
  }

  private static final long MIB = 1 << 20;

  private final Deque<AbstractNativeReference> handles = new ArrayDeque<>();
  private final Map<Table, ColumnFamilyHandle> tables = new EnumMap<>(Table.class);
  private final ReadWriteLock inUse = new ReentrantReadWriteLock();
  private final Path directory;
  private final RocksDB db;
  private final WriteOptions writeOptions;
  private boolean closed;

  Database(Path directory) throws IOException {
    this.directory = directory;
    RocksDB.loadLibrary();
    DBOptions options =
        own(new DBOptions())
            .setCreateIfMissing(true)
            .setCreateMissingColumnFamilies(true)
            .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
            .setKeepLogFileNum(2)
            .setAllowFAllocate(false)
            .setMaxManifestFileSize(4 * MIB)
            .setMaxTotalWalSize(16 * MIB);
    BlockBasedTableConfig blocks =
        new BlockBasedTableConfig()
            .setBlockCache(own(new LRUCache(16 * MIB)))
            .setFilterPolicy(own(new BloomFilter(10)));
    List<ColumnFamilyDescriptor> descriptors = new ArrayList<>();
    for (Table table : Table.values()) {
      descriptors.add(
          new ColumnFamilyDescriptor(table.familyName.getBytes(UTF_8), optionsFor(table, blocks)));
    }
    writeOptions = own(new WriteOptions());
    List<ColumnFamilyHandle> opened = new ArrayList<>();
    try {
      db = own(RocksDB.open(options, directory.toString(), descriptors, opened));
    } catch (RocksDBException e) {
      release();
      throw new IOException(e.getMessage(), e);
    }
    Iterator<ColumnFamilyHandle> handle = opened.iterator();
    for (Table table : Table.values()) {
      tables.put(table, own(handle.next()));
    }
  }

  private ColumnFamilyOptions optionsFor(Table table, BlockBasedTableConfig blocks) {
    ColumnFamilyOptions options =
        own(new ColumnFamilyOptions())
            .setTableFormatConfig(blocks)
            .setWriteBufferSize(8 * MIB)
            // Values are digests or already compressed.
            .setCompressionType(CompressionType.NO_COMPRESSION);
    // Blob files keep compaction from rewriting large values.
    return table == Table.CHUNKS
        ? options
            .setEnableBlobFiles(true)
            .setMinBlobSize(1024)
            .setBlobFileSize(16 * MIB)
            .setEnableBlobGarbageCollection(true)
        : options;
  }

  private <T extends AbstractNativeReference> T own(T handle) {
    handles.push(handle);
    return handle;
  }

  byte @Nullable [] get(Table table, ByteString key) throws IOException {
    return this.<byte @Nullable []>whileOpen(() -> db.get(tables.get(table), key.toByteArray()));
  }

  /** At most {@code limit} keys, in order, from {@code first} on. */
  List<ByteString> keys(Table table, ByteString first, int limit) throws IOException {
    return whileOpen(
        () -> {
          List<ByteString> keys = new ArrayList<>();
          try (RocksIterator cursor = db.newIterator(tables.get(table))) {
            for (cursor.seek(first.toByteArray());
                cursor.isValid() && keys.size() < limit;
                cursor.next()) {
              keys.add(UnsafeByteOperations.unsafeWrap(cursor.key()));
            }
            cursor.status();
          }
          return keys;
        });
  }

  /** The bytes of all its files, garbage and logs included. */
  long diskSize() {
    return Stream.of(Objects.requireNonNullElse(directory.toFile().listFiles(), new File[0]))
        .mapToLong(File::length)
        .sum();
  }

  /** Drops deleted values, and rewrites the oldest quarter of the blob files without theirs. */
  void compact() throws IOException {
    whileOpen(
        () -> {
          try (CompactRangeOptions everything =
              new CompactRangeOptions()
                  .setBottommostLevelCompaction(
                      CompactRangeOptions.BottommostLevelCompaction.kForceOptimized)) {
            for (ColumnFamilyHandle table : tables.values()) {
              db.compactRange(table, null, null, everything);
            }
          }
          return true;
        });
  }

  /** Applies all the changes or none. */
  void write(List<Change> changes) throws IOException {
    whileOpen(
        () -> {
          try (WriteBatch batch = new WriteBatch()) {
            for (Change change : changes) {
              ColumnFamilyHandle table = tables.get(change.table());
              if (change.value() == null) {
                batch.delete(table, change.key().toByteArray());
              } else {
                batch.put(table, change.key().toByteArray(), change.value().toByteArray());
              }
            }
            db.write(writeOptions, batch);
          }
          return true;
        });
  }

  /** Deletes everything and gives the disk space back. */
  void clear() throws IOException {
    byte[] afterEveryKey = new byte[Key.SIZE + 1];
    Arrays.fill(afterEveryKey, (byte) 0xff);
    whileOpen(
        () -> {
          try (WriteBatch batch = new WriteBatch()) {
            for (ColumnFamilyHandle table : tables.values()) {
              batch.deleteRange(table, new byte[0], afterEveryKey);
            }
            db.write(writeOptions, batch);
          }
          return true;
        });
    compact();
  }

  private <T extends @Nullable Object> T whileOpen(Action<T> action) throws IOException {
    inUse.readLock().lock();
    try {
      if (closed) {
        throw new IOException("the store is closed");
      }
      return action.run();
    } catch (RocksDBException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      inUse.readLock().unlock();
    }
  }

  @Override
  public void close() {
    inUse.writeLock().lock();
    try {
      closed = true;
      release();
    } finally {
      inUse.writeLock().unlock();
    }
  }

  private void release() {
    while (!handles.isEmpty()) {
      handles.pop().close();
    }
  }
}
