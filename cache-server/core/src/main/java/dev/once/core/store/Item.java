package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ChunkId;

/** An entry or a chunk. */
record Item(Table table, ByteString key) {
  static final ByteString CHUNK_NAMES = ByteString.copyFromUtf8("c");
  static final ByteString ENTRY_NAMES = ByteString.copyFromUtf8("e");

  static Item of(Key key) {
    return new Item(Table.ENTRIES, key.bytes());
  }

  static Item of(ChunkId chunk, Tenant owner) {
    return new Item(Table.CHUNKS, chunk.getSha256().concat(owner.area().suffix()));
  }

  Tenant owner() {
    return Tenant.ofName(key);
  }

  /** One byte for the table, then the key. */
  ByteString name() {
    return (table == Table.ENTRIES ? ENTRY_NAMES : CHUNK_NAMES).concat(key);
  }

  static Item named(ByteString name) {
    return new Item(name.startsWith(ENTRY_NAMES) ? Table.ENTRIES : Table.CHUNKS, name.substring(1));
  }
}
