package dev.once.server.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.server.store.Database.Change;
import dev.once.server.store.Database.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** A store on the local disk. One process at a time can open it. */
public final class RocksStore implements Store, AutoCloseable {
  private final Database database;

  public RocksStore(Path directory) throws IOException {
    StoreFormat.checkOrCreate(directory);
    database = new Database(directory.resolve("db"));
  }

  @Override
  public Optional<Download> get(List<Key> keys) throws IOException {
    for (Key key : keys) {
      byte[] entry = database.get(Table.ENTRIES, key.bytes());
      if (entry != null) {
        return Optional.of(new Reader(key, Entry.parseFrom(entry)));
      }
    }
    return Optional.empty();
  }

  @Override
  public Upload put(List<Key> keys, Entry entry) throws IOException {
    Entries.check(entry);
    return new Writer(keys, entry);
  }

  public void clear() throws IOException {
    database.clear();
  }

  @Override
  public void close() {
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

  private final class Writer implements Upload {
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
      database.write(List.of(new Change(Table.CHUNKS, id.getSha256(), chunk)));
    }

    @Override
    public void commit() throws IOException {
      if (remaining.hasNext()) {
        throw new InvalidContentException("fewer chunks were sent than the entry names");
      }
      ByteString value = entry.toByteString();
      database.write(
          keys.stream().map(key -> new Change(Table.ENTRIES, key.bytes(), value)).toList());
    }

    @Override
    public void close() {}
  }
}
