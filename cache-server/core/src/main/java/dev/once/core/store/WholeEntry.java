package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** A small entry in memory, with its chunks still compressed and not yet verified. */
public record WholeEntry(Key key, Entry entry, List<ByteString> chunks) {
  /** Reads the rest of a download, whose size the caller has checked. */
  public static WholeEntry of(Download download) throws IOException {
    List<ByteString> chunks = new ArrayList<>();
    for (ChunkId id : Entries.chunks(download.entry())) {
      chunks.add(Chunks.checkSize(id, download.nextChunk()));
    }
    return new WholeEntry(download.key(), download.entry(), chunks);
  }

  /** Of the entry and its chunks, as they are held and sent. */
  public int size() {
    int size = entry.getSerializedSize();
    for (ByteString chunk : chunks) {
      size += chunk.size();
    }
    return size;
  }

  /** It holds nothing that needs closing. */
  public Download open() {
    Iterator<ByteString> remaining = chunks.iterator();
    return Download.of(key, entry, remaining::next, () -> {});
  }
}
