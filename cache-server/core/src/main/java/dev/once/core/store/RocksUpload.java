package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** One upload into a {@link RocksStore}. */
final class RocksUpload implements Upload {
  /** Up to this much waits in memory, so that most uploads take a single write. */
  private static final int MAX_UNWRITTEN = 256 << 10;

  private final StagedUploads staged;
  private final DiskSpace space;
  private final List<Key> keys;
  private final Tenant owner;
  private final Entry entry;
  private final long lastUse;
  private final boolean onlyIfLatest;
  private final Iterator<ChunkId> remaining;
  private final Map<Item, ByteString> unwritten = new HashMap<>();
  private final List<Item> held = new ArrayList<>();
  private long size;

  RocksUpload(
      StagedUploads staged,
      DiskSpace space,
      List<Key> keys,
      Entry entry,
      long lastUse,
      boolean onlyIfLatest) {
    this.onlyIfLatest = onlyIfLatest;
    this.staged = staged;
    this.space = space;
    this.keys = keys;
    owner = keys.isEmpty() ? Tenant.DEFAULT : Tenant.of(keys.get(0));
    this.entry = entry;
    this.lastUse = lastUse;
    remaining = Entries.chunks(entry).iterator();
  }

  @Override
  public void add(ByteString chunk) throws IOException {
    if (!remaining.hasNext()) {
      throw new InvalidContentException("more chunks were sent than the entry names");
    }
    ChunkId id = remaining.next();
    Item item = Item.of(id, owner);
    ByteString stored = ChunkChecksum.append(id, Chunks.verified(id, chunk));
    size += chunk.size();
    // Its first chunks would be evicted to make room for its last.
    if (size > space.limit() / 2) {
      throw new InvalidContentException("the result is larger than half of the cache");
    }
    space.claim(chunk.size() + Ledger.OVERHEAD);
    if (size <= MAX_UNWRITTEN) {
      unwritten.put(item, stored);
    } else {
      held.add(item);
      staged.hold(this, item, stored, lastUse);
    }
  }

  @Override
  public void commit() throws IOException {
    if (remaining.hasNext()) {
      throw new InvalidContentException("fewer chunks were sent than the entry names");
    }
    space.claim((long) keys.size() * (entry.getSerializedSize() + Ledger.OVERHEAD));
    List<Item> chunks =
        Entries.chunks(entry).stream().map(id -> Item.of(id, owner)).distinct().toList();
    if (onlyIfLatest) {
      staged.commitIfLatest(keys, entry, chunks, unwritten, lastUse);
    } else {
      staged.commit(keys, entry, chunks, unwritten, lastUse);
    }
    held.clear();
  }

  @Override
  public void close() {
    try {
      if (!held.isEmpty()) {
        staged.abandon(this, held);
      }
    } catch (IOException e) {
      // The chunks are still marked, and are swept when the database is next opened.
    }
    held.clear();
  }
}
