package dev.once.core.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.rocksdb.AbstractNativeReference;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.ColumnFamilyDescriptor;
import org.rocksdb.ColumnFamilyHandle;
import org.rocksdb.ColumnFamilyOptions;
import org.rocksdb.CompressionType;
import org.rocksdb.DBOptions;
import org.rocksdb.FlushOptions;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.ReadOptions;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteOptions;

/** One opening of RocksDB: its tuning, and the native objects that have to be freed after it. */
final class RocksHandles implements AutoCloseable {
  private static final long MIB = 1 << 20;

  /** The share of the blob files, oldest first, that one collection rewrites. */
  static final double COLLECTED_SHARE = 0.125;

  final RocksDB db;
  final WriteOptions writeOptions;
  final ReadOptions unchecked;

  private final Deque<AbstractNativeReference> owned = new ArrayDeque<>();
  private final Map<Table, ColumnFamilyHandle> tables = new EnumMap<>(Table.class);

  RocksHandles(Path directory, long writeBuffer, boolean readOnly) throws RocksDBException {
    RocksDB.loadLibrary();
    DBOptions options =
        own(new DBOptions())
            .setCreateIfMissing(true)
            .setCreateMissingColumnFamilies(true)
            .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
            .setKeepLogFileNum(2)
            .setMaxLogFileSize(MIB)
            .setAllowFAllocate(false)
            .setMaxOpenFiles(Math.min(2000, Host.DESCRIPTORS / 6))
            // It would start fifteen threads for each table.
            .setMaxFileOpeningThreads(1)
            // So that a damaged log costs its later writes, and leaves the tables in step.
            .setAtomicFlush(true)
            .setMaxManifestFileSize(4 * MIB)
            .setMaxTotalWalSize(2 * writeBuffer);
    BlockBasedTableConfig blocks =
        new BlockBasedTableConfig()
            .setBlockCache(own(new LRUCache(2 * writeBuffer)))
            .setFilterPolicy(own(new BloomFilter(10)));
    List<ColumnFamilyDescriptor> descriptors = new ArrayList<>();
    for (Table table : Table.values()) {
      descriptors.add(
          new ColumnFamilyDescriptor(
              table.familyName.getBytes(UTF_8), optionsFor(table, blocks, writeBuffer)));
    }
    writeOptions = own(new WriteOptions());
    unchecked = own(new ReadOptions()).setVerifyChecksums(false);
    List<ColumnFamilyHandle> opened = new ArrayList<>();
    try {
      db =
          own(
              readOnly
                  ? RocksDB.openReadOnly(options, directory.toString(), descriptors, opened)
                  : RocksDB.open(options, directory.toString(), descriptors, opened));
    } catch (RocksDBException e) {
      close();
      throw e;
    }
    Iterator<ColumnFamilyHandle> handle = opened.iterator();
    for (Table table : Table.values()) {
      tables.put(table, own(handle.next()));
    }
  }

  private ColumnFamilyOptions optionsFor(
      Table table, BlockBasedTableConfig blocks, long writeBuffer) {
    ColumnFamilyOptions options =
        own(new ColumnFamilyOptions())
            .setTableFormatConfig(blocks)
            .setWriteBufferSize(Math.min(writeBuffer, 16 * MIB))
            // A compaction keeps its inputs until it ends, so it has to be small beside the limit.
            .setTargetFileSizeBase(writeBuffer)
            .setMaxCompactionBytes(8 * writeBuffer)
            .setMaxBytesForLevelBase(8 * writeBuffer)
            // Values are digests or already compressed.
            .setCompressionType(CompressionType.NO_COMPRESSION);
    // Blob files keep compaction from rewriting large values. Their collection is off between
    // rounds of eviction: keys are random, so every compaction would rewrite the oldest files.
    return table == Table.CHUNKS
        ? options
            .setWriteBufferSize(writeBuffer)
            .setEnableBlobFiles(true)
            .setMinBlobSize(1024)
            .setBlobFileSize(writeBuffer)
            .setBlobGarbageCollectionAgeCutoff(COLLECTED_SHARE)
        : options;
  }

  private <T extends AbstractNativeReference> T own(T handle) {
    owned.push(handle);
    return handle;
  }

  ColumnFamilyHandle of(Table table) {
    return requireNonNull(tables.get(table));
  }

  /** Empties the log into the tables, where damage costs less and opening is quicker. */
  void flush() throws RocksDBException {
    try (FlushOptions now = new FlushOptions()) {
      db.flush(now.setAllowWriteStall(true), List.copyOf(tables.values()));
    }
  }

  @Override
  public void close() {
    while (!owned.isEmpty()) {
      owned.pop().close();
    }
  }
}
