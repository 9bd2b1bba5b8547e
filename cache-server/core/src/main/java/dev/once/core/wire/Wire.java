package dev.once.core.wire;

import com.google.protobuf.ByteString;
import dev.once.core.store.Chunks;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import io.grpc.Context;
import io.grpc.Metadata;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.zip.CRC32C;

/** The headers and the checksum of {@code once.v1}. */
public final class Wire {
  public static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
  public static final Metadata.Key<String> NAMESPACE =
      Metadata.Key.of("once-namespace", Metadata.ASCII_STRING_MARSHALLER);

  /** Marks a call from another node, and names the one that it is meant for. */
  public static final Metadata.Key<String> NODE =
      Metadata.Key.of("once-node", Metadata.ASCII_STRING_MARSHALLER);

  /** Holds at both ends while entries are fetched ahead. */
  public static final Context.Key<Boolean> AHEAD = Context.keyWithDefault("ahead", false);

  /** A full chunk, and room to spare. */
  public static final int MAX_MESSAGE_SIZE = Chunks.MAX_SIZE + Chunks.MAX_SIZE / 4;

  /** A client's keys, in a scope and outside it. */
  private static final int MAX_KEYS = 2 * Key.MAX_PER_CALL;

  private Wire() {}

  public static List<ByteString> bytes(List<Key> keys) {
    return keys.stream().map(Key::bytes).toList();
  }

  public static List<Key> keys(List<ByteString> raw) throws InvalidContentException {
    if (raw.size() > MAX_KEYS) {
      throw new InvalidContentException("a call names at most " + Key.MAX_PER_CALL + " keys");
    }
    try {
      return raw.stream().map(Key::new).toList();
    } catch (IllegalArgumentException e) {
      throw new InvalidContentException(String.valueOf(e.getMessage()));
    }
  }

  /** As {@code cache.proto} defines it. */
  public static int checksum(List<ByteString> keys, Entry entry) {
    CRC32C sum = new CRC32C();
    keys.forEach(key -> sum.update(key.toByteArray()));
    for (Output output : entry.getOutputsList()) {
      sum.update(
          ByteBuffer.allocate(2 * Integer.BYTES)
              .putInt(output.getRoleValue())
              .putInt(output.getChunksCount())
              .array());
      output.getChunksList().forEach(chunk -> sum.update(chunk.getSha256().toByteArray()));
    }
    return (int) sum.getValue();
  }

  public static void check(int checksum, List<ByteString> keys, Entry entry)
      throws InvalidContentException {
    if (checksum != checksum(keys, entry)) {
      throw new InvalidContentException("an entry does not match its checksum");
    }
  }
}
