package dev.once.server.store;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import dev.once.server.text.ByteSize;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Entries that are one plain run of bytes. */
public final class Blobs {
  private Blobs() {}

  public static Entry entry(List<ChunkId> chunks) {
    return Entry.newBuilder()
        .addOutputs(Output.newBuilder().setRole(Role.ROLE_PRIMARY).addAllChunks(chunks))
        .build();
  }

  public static void put(Store store, Key key, byte[] content) throws IOException {
    List<byte[]> parts = new ArrayList<>();
    for (int at = 0; at < content.length; at += Chunks.MAX_SIZE) {
      parts.add(Arrays.copyOfRange(content, at, Math.min(content.length, at + Chunks.MAX_SIZE)));
    }
    try (Upload upload =
        store.put(List.of(key), entry(parts.stream().map(Chunks::identify).toList()))) {
      for (byte[] part : parts) {
        upload.add(Chunks.pack(part));
      }
      upload.commit();
    }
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
