package dev.once.core.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.store.Database.Row;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.proto.v1.NodeStatus;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.rocksdb.RocksDB;

/**
 * A store on the local disk, which evicts the least recently used. One process at a time can open
 * it.
 */
public final class RocksStore implements Store, AutoCloseable {
  /**
   * How full it is.
   *
   * @param diskBytes its files, garbage included
   * @param limitBytes less than was asked for if the disk is too small
   */
  public record Fill(long diskBytes, long liveBytes, long limitBytes) {
    public NodeStatus.Builder toStatus() {
      return NodeStatus.newBuilder()
          .setState(NodeStatus.State.STATE_UP)
          .setDiskBytes(diskBytes)
          .setLiveBytes(liveBytes)
          .setLimitBytes(limitBytes);
    }
  }

  public static final int MAX_LISTED_SIZE = 4096;

  private final StoreFiles files;
  private final Database database;
  private final Ledger ledger;
  private final StagedUploads staged;
  private final Recovery recovery;
  private final Maintenance maintenance;
  private final HotChunks hotChunks = new HotChunks();
  private volatile BiPredicate<Key, Origin> alwaysHidden = (key, origin) -> false;

  public RocksStore(Path directory, long maxSize, StoreEvents events) throws IOException {
    this(directory, maxSize, events, Clock::system);
  }

  /** Its background work runs on the clocks that it is given, each by its name. */
  RocksStore(Path directory, long maxSize, StoreEvents events, Function<String, Clock> clocks)
      throws IOException {
    StoreFormat.checkOrCreate(directory);
    files = new StoreFiles(directory, maxSize);
    database = new Database(files);
    ledger = new Ledger(database, events);
    staged = new StagedUploads(database, ledger);
    recovery = new Recovery(files, database, ledger, staged, events);
    try {
      recovery.open();
    } catch (IOException e) {
      database.close();
      throw e;
    }
    maintenance = new Maintenance(files, maxSize, database, ledger, recovery, events, clocks);
    maintenance.start(hotChunks);
  }

  /** Opening a store does this too, but it can be done ahead. */
  public static void loadLibrary() {
    RocksDB.loadLibrary();
  }

  public void setMaxSize(long bytes) {
    maintenance.space.setMaxSize(bytes);
  }

  /** Also evicts what has not been used for this long. */
  public void setMaxAge(Duration age) {
    maintenance.setMaxAge(age);
  }

  /** Evicts by fair shares what has been used within this time, and not by age alone. */
  public void protectTenantsFor(Duration time) {
    maintenance.setProtection(time);
  }

  /** Lets it keep so many bytes of the chunks in most demand on the heap. */
  public void allowHotChunks(long bytes) {
    hotChunks.addRoom(bytes);
  }

  /** Entries that match are neither served nor listed, by it or by a replica, but are kept. */
  public void hide(BiPredicate<Key, Origin> hidden) {
    alwaysHidden = hidden;
  }

  public Fill fill() {
    return new Fill(files.size(), ledger.total(), maintenance.space.limit());
  }

  /** Why no write would succeed now. */
  public Optional<String> writeProblem() {
    return maintenance.writeProblem();
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    return get(keys, (key, origin) -> false);
  }

  Optional<Download> get(List<Key> keys, BiPredicate<Key, Origin> hidden) throws IOException {
    for (Key key : keys) {
      // A store that is or was in a cluster has marks of deletions.
      Optional<Entry> entry =
          findForReading(key)
              .filter(
                  found ->
                      !found.getOrigin().getRemoved()
                          && !hidden.test(key, found.getOrigin())
                          && !alwaysHidden.test(key, found.getOrigin()));
      if (entry.isPresent()) {
        touch(key, entry.get(), Ledger.NOW);
        return Optional.of(new Stored(key, entry.get()));
      }
    }
    return Optional.empty();
  }

  /** Like {@link #find}, for an entry that a client wants, and that others may soon want too. */
  private Optional<Entry> findForReading(Key key) throws IOException {
    Entry known = database.entryCache.find(key);
    if (known != null) {
      return Optional.of(known);
    }
    long version = database.entryCache.version();
    Optional<Entry> found = find(key);
    found.ifPresent(entry -> database.entryCache.add(key, entry, version));
    return found;
  }

  /** Empty too if one of its chunks is gone. */
  Optional<Entry> find(Key key) throws IOException {
    try {
      byte[] stored = database.get(Table.ENTRIES, key.bytes());
      if (stored == null) {
        return Optional.empty();
      }
      Entry entry = Entry.parseFrom(stored);
      for (ChunkId chunk : Entries.chunks(entry)) {
        if (!ledger.has(locate(chunk, key, entry))) {
          return Optional.empty();
        }
      }
      return Optional.of(entry);
    } catch (CorruptionException e) {
      maintenance.suspectIndex();
      return Optional.empty();
    }
  }

  private Item locate(ChunkId chunk, Key key, Entry entry) throws IOException {
    Tenant owner = Tenant.of(key);
    Item own = Item.of(chunk, owner);
    boolean mayBeShared =
        !owner.equals(Tenant.DEFAULT)
            && entry.getOrigin().getWrittenMicros() < ledger.tenantsSince();
    return mayBeShared && !ledger.has(own) ? Item.of(chunk, Tenant.DEFAULT) : own;
  }

  void touch(Key key, Entry entry, long time) throws IOException {
    ledger.touch(Item.of(key), time);
    for (ChunkId chunk : Entries.chunks(entry)) {
      ledger.touch(locate(chunk, key, entry), time);
    }
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    return put(keys, entry, Ledger.NOW, false);
  }

  Upload put(List<Key> keys, Entry entry, long lastUse, boolean onlyIfLatest) throws IOException {
    Entries.check(entry);
    if (keys.stream().map(Tenant::of).distinct().count() > 1) {
      throw new InvalidContentException("an entry's keys belong to one namespace and one scope");
    }
    maintenance.space.claim(0);
    return new RocksUpload(staged, maintenance.space, keys, entry, lastUse, onlyIfLatest);
  }

  /** Reads an entry without that counting as a use. */
  Download open(Key key, Entry entry) {
    return new Stored(key, entry);
  }

  /** What holds its tenants to these limits. */
  public Quotas quotas(Quotas.Limit ofNamespace, Quotas.Limit ofScope) {
    return new Quotas(ledger, maintenance.space, ofNamespace, ofScope);
  }

  public Replica asReplica() {
    return new Replica(this, database, ledger);
  }

  @Override
  public void remove(List<Key> keys) throws IOException {
    ledger.delete(keys.stream().map(Item::of).toList(), List.of());
  }

  public ListResponse list(ListRequest request) throws IOException {
    return list(request, (key, origin) -> false);
  }

  ListResponse list(ListRequest request, BiPredicate<Key, Origin> hidden) throws IOException {
    return new Listing(this, database, hidden.or(alwaysHidden)).page(request);
  }

  /** Deletes the entries that the purge covers, and returns their number. */
  public long purge(PurgeRule purge) throws IOException {
    return purge(purge, key -> true);
  }

  long purge(PurgeRule purge, Predicate<Key> counted) throws IOException {
    return purge(List.of(purge), purge.getDigest(), counted);
  }

  /** Like a purge by each, but it reads the whole index at most once. */
  public void purgeAll(Collection<PurgeRule> purges) throws IOException {
    Map<ByteString, List<PurgeRule>> byDigest =
        purges.stream().collect(Collectors.groupingBy(PurgeRule::getDigest));
    for (Map.Entry<ByteString, List<PurgeRule>> group : byDigest.entrySet()) {
      purge(group.getValue(), group.getKey(), key -> false);
    }
  }

  private long purge(List<PurgeRule> rules, ByteString prefix, Predicate<Key> counted)
      throws IOException {
    Purges purges = new Purges();
    rules.forEach(purges::add);
    rules.forEach(staged::bar);
    LongAdder count = new LongAdder();
    database.forEachPage(
        Table.ENTRIES,
        prefix,
        rows -> {
          List<Key> covered = new ArrayList<>();
          for (Row row : rows) {
            if (purges.cover(new Key(row.key()), Entry.parseFrom(row.value()).getOrigin())) {
              covered.add(new Key(row.key()));
            }
          }
          if (!covered.isEmpty()) {
            remove(covered);
          }
          count.add(covered.stream().filter(counted).count());
        });
    return count.sum();
  }

  public void clear() throws IOException {
    ledger.clear();
    files.deleteDamaged();
    maintenance.space.measure();
  }

  @Override
  public void close() {
    maintenance.close();
    database.close();
  }

  private final class Stored implements Download {
    private final Key key;
    private final Entry entry;
    private final Iterator<ChunkId> remaining;

    Stored(Key key, Entry entry) {
      this.key = key;
      this.entry = entry;
      remaining = Entries.chunks(entry).iterator();
    }

    @Override
    public Key key() {
      return key;
    }

    @Override
    public Entry entry() {
      return entry;
    }

    @Override
    public ByteString nextChunk() throws IOException {
      ChunkId id = remaining.next();
      Item item = locate(id, key, entry);
      ByteString frame = hotChunks.find(item);
      if (frame == null) {
        frame = read(id, item);
        if (database.entryCache.isInDemand(key)) {
          hotChunks.offer(item, frame);
        }
      }
      return frame;
    }

    private ByteString read(ChunkId id, Item item) throws IOException {
      try {
        byte[] chunk = database.getUnchecked(Table.CHUNKS, item.key());
        if (chunk == null) {
          ledger.delete(List.of(item), List.of());
          throw new InvalidContentException("a chunk is missing");
        }
        Optional<ByteString> frame = ChunkChecksum.verify(id, chunk);

        return frame.isPresent() ? frame.get() : checkByDigest(id, chunk);
      } catch (CorruptionException e) {
        recovery.drop(item, e);
        throw new InvalidContentException("a chunk was damaged on disk, and has been dropped");
      }
    }

    /** It is damaged, or an earlier release stored it. */
    private static ByteString checkByDigest(ChunkId id, byte[] chunk) throws CorruptionException {
      try {
        return Chunks.verified(id, UnsafeByteOperations.unsafeWrap(chunk));
      } catch (InvalidContentException e) {
        throw new CorruptionException(e);
      }
    }

    @Override
    public boolean isChunkVerified() {
      return true;
    }

    @Override
    public void close() {}
  }
}
