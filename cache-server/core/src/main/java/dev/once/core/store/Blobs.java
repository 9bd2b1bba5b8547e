package dev.once.core.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/** Entries that are one plain run of bytes. */
public final class Blobs {
  private Blobs() {}

  public static Entry entry(List<ChunkId> chunks) {
    return Entry.newBuilder()
        .addOutputs(Output.newBuilder().setRole(Role.ROLE_PRIMARY).addAllChunks(chunks))
        .build();
  }

  /** Returns the entry that it has stored. */
  public static Entry put(Store store, Key key, byte[] content) throws IOException {
    return put(store, key, content, false);
  }

  /** For what an agent shares besides results. */
  public static Entry putSideRecord(Store store, Key key, byte[] content) throws IOException {
    return put(store, key, content, true);
  }

  private static Entry put(Store store, Key key, byte[] content, boolean sideRecord)
      throws IOException {
    List<byte[]> parts = new ArrayList<>();
    for (int at = 0; at < content.length; at += Chunks.MAX_SIZE) {
      parts.add(Arrays.copyOfRange(content, at, Math.min(content.length, at + Chunks.MAX_SIZE)));
    }
    Entry entry =
        entry(parts.stream().map(Chunks::identify).toList()).toBuilder()
            .setSideRecord(sideRecord)
            .build();
    try (Upload upload = store.put(List.of(key), entry)) {
      for (byte[] part : parts) {
        upload.add(Chunks.pack(part));
      }
      upload.commit();
    }
    return entry;
  }

  /** The same entry in memory, for content that fits into one chunk. */
  public static WholeEntry whole(Key key, byte[] content) {
    return content.length == 0
        ? new WholeEntry(key, entry(List.of()), List.of())
        : new WholeEntry(
            key, entry(List.of(Chunks.identify(content))), List.of(Chunks.pack(content)));
  }

  /** A download's content, verified as it is read. */
  public static InputStream stream(Download download) {
    return stream(download, Entries.chunks(download.entry()));
  }

  /** The same of its next chunks, which are these. */
  public static InputStream stream(Download download, List<ChunkId> chunks) {
    Iterator<ChunkId> remaining = chunks.iterator();
    return new InputStream() {
      private InputStream chunk = InputStream.nullInputStream();

      @Override
      public int read() throws IOException {
        return current().read();
      }

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        return current().read(into, offset, length);
      }

      private InputStream current() throws IOException {
        if (chunk.available() == 0 && remaining.hasNext()) {
          chunk = new ByteArrayInputStream(Chunks.unpack(remaining.next(), download.nextChunk()));
        }
        return chunk;
      }
    };
  }

  /** All of a download's content, verified. */
  public static ByteString read(Download download, int maxSize) throws IOException {
    if (Entries.size(download.entry()) > maxSize) {
      throw new InvalidContentException("the entry is larger than " + ByteSize.format(maxSize));
    }
    ByteString content = ByteString.EMPTY;
    for (ChunkId chunk : Entries.chunks(download.entry())) {
      content =
          content.concat(
              UnsafeByteOperations.unsafeWrap(Chunks.unpack(chunk, download.nextChunk())));
    }
    return content;
  }
}
