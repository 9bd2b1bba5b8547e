package dev.once.server.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.server.store.Database.Table;
import dev.once.server.store.Ledger.Item;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/**
 * A store on the local disk, which evicts the least recently used. One process at a time can open
 * it.
 */
public final class RocksStore implements Store, AutoCloseable {
  private final Database database;

  private final Ledger ledger;
  private final Evictor evictor;

  public RocksStore(Path directory, long maxSize) throws IOException {
    StoreFormat.checkOrCreate(directory);
    database = new Database(directory.resolve("db"));
    try {
      ledger = new Ledger(database);
    } catch (IOException e) {
      database.close();
      throw e;
    }
    evictor = new Evictor(database, ledger, maxSize);
  }

  public void setMaxSize(long bytes) {
    evictor.setMaxSize(bytes);
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    for (Key key : keys) {
      byte[] stored = database.get(Table.ENTRIES, key.bytes());
      Entry entry = stored == null ? null : Entry.parseFrom(stored);
      if (entry != null && hasChunks(entry)) {
        ledger.touch(new Item(Table.ENTRIES, key.bytes()));
        Entries.chunks(entry).forEach(chunk -> ledger.touch(item(chunk)));
        return Optional.of(new Reader(key, entry));
      }
    }
    return Optional.empty();
  }

  private boolean hasChunks(Entry entry) throws IOException {
    for (ChunkId chunk : Entries.chunks(entry)) {
      if (!ledger.has(item(chunk))) {
        return false;
      }
    }
    return true;
  }

  private static Item item(ChunkId chunk) {
    return new Item(Table.CHUNKS, chunk.getSha256());
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    Entries.check(entry);
    return new Writer(keys, entry);
  }

  public void clear() throws IOException {
    ledger.clear();
  }

  @Override
  public void close() {
    evictor.close();
    try {
      ledger.saveTouches();
    } catch (IOException e) {
      // The last second's uses are lost, as they would be in a crash.
    }
    database.close();
  }

  private final class Reader implements Download {
    private final Key key;
    private final Entry entry;
    private final Iterator<ChunkId> remaining;

    Reader(Key key, Entry entry) {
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
      byte[] chunk = database.get(Table.CHUNKS, remaining.next().getSha256());
      if (chunk == null) {
        throw new InvalidContentException("a chunk is missing");
      }
      return UnsafeByteOperations.unsafeWrap(chunk);
    }

    @Override
    public void close() {}
  }

  private boolean holds(ChunkId id, ByteString chunk) {
    try {
      return ledger.has(item(id))
          && Arrays.equals(database.get(Table.CHUNKS, id.getSha256()), chunk.toByteArray());
    } catch (IOException damaged) {
      return false;
    }
  }

  private final class Writer implements Upload {
    private long size;
    private final List<Key> keys;
    private final Entry entry;
    private final Iterator<ChunkId> remaining;

    Writer(List<Key> keys, Entry entry) {
      this.keys = keys;
      this.entry = entry;
      remaining = Entries.chunks(entry).iterator();
    }

    @Override
    public void add(ByteString chunk) throws IOException {
      if (!remaining.hasNext()) {
        throw new InvalidContentException("more chunks were sent than the entry names");
      }
      ChunkId id = remaining.next();
      Chunks.unpack(id, chunk);
      size += chunk.size();
      // Its first chunks would be evicted to make room for its last.
      if (size > evictor.maxSize() / 2) {
        throw new InvalidContentException("the result is larger than half of the cache");
      }
      if (holds(id, chunk)) {
        ledger.touch(item(id));
      } else {
        evictor.makeRoom(chunk.size());
        ledger.put(List.of(item(id)), chunk);
      }
    }

    @Override
    public void commit() throws IOException {
      if (remaining.hasNext()) {
        throw new InvalidContentException("fewer chunks were sent than the entry names");
      }
      ByteString value = entry.toByteString();
      evictor.makeRoom((long) keys.size() * (value.size() + Ledger.OVERHEAD));
      ledger.put(keys.stream().map(key -> new Item(Table.ENTRIES, key.bytes())).toList(), value);
    }

    @Override
    public void close() {}
  }
}
