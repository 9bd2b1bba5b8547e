package dev.once.core.store;

import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The rules that every entry obeys, whoever sent it. */
public final class Entries {
  /** With full chunks, 4 GiB. */
  public static final int MAX_CHUNKS = 4096;

  /** Of the entry itself, without its chunks. */
  private static final int MAX_SERIALIZED_SIZE = 256 << 10;

  private Entries() {}

  /** Of its content, unpacked. */
  public static long size(Entry entry) {
    return chunks(entry).stream().mapToLong(ChunkId::getSize).sum();
  }

  /** An entry's chunks, in the order in which they travel. */
  public static List<ChunkId> chunks(Entry entry) {
    List<ChunkId> chunks = new ArrayList<>();
    for (Output output : entry.getOutputsList()) {
      chunks.addAll(output.getChunksList());
    }
    return chunks;
  }

  public static void check(Entry entry) throws InvalidContentException {
    if (entry.getSerializedSize() > MAX_SERIALIZED_SIZE) {
      throw new InvalidContentException(
          "an entry's list of outputs has at most " + MAX_SERIALIZED_SIZE + " bytes");
    }
    Set<Integer> roles = new HashSet<>();
    for (Output output : entry.getOutputsList()) {
      if (!roles.add(output.getRoleValue())) {
        throw new InvalidContentException("two outputs have the role " + output.getRoleValue());
      }
    }
    List<ChunkId> chunks = chunks(entry);
    if (chunks.size() > MAX_CHUNKS) {
      throw new InvalidContentException("an entry has at most " + MAX_CHUNKS + " chunks");
    }
    for (ChunkId chunk : chunks) {
      if (chunk.getSha256().size() != Key.SIZE) {
        throw new InvalidContentException("a chunk's digest has " + Key.SIZE + " bytes");
      }
      if (chunk.getSize() < 1 || chunk.getSize() > Chunks.MAX_SIZE) {
        throw new InvalidContentException("a chunk has from 1 to " + Chunks.MAX_SIZE + " bytes");
      }
    }
  }
}
