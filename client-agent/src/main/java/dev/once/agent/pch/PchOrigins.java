package dev.once.agent.pch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import dev.once.agent.cache.Tiers;
import dev.once.agent.inputs.Hasher;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Role;
import dev.once.server.store.Key;
import java.util.List;
import java.util.Optional;

/**
 * Remembers which key each GCC PCH was made under. Two from one key are alike in all but their
 * bytes, so a unit that uses either can have the same result.
 */
public final class PchOrigins {
  private PchOrigins() {}

  /** The key that a PCH was made under, and the absolute path of its source in this checkout. */
  record Origin(ByteString key, String source) {}

  public static void record(Tiers tiers, Entry pch, Key origin, String source) {
    List<ChunkId> chunks =
        pch.getOutputsList().stream()
            .filter(output -> output.getRole() == Role.ROLE_PRIMARY)
            .flatMap(output -> output.getChunksList().stream())
            .toList();
    tiers.keepNote(
        keyFor(chunks), origin.bytes().concat(ByteString.copyFrom(RawText.bytes(source))));
  }

  static Optional<Origin> find(Tiers tiers, Key pch) {
    return tiers
        .note(pch)
        .map(
            note ->
                new Origin(
                    note.substring(0, Key.SIZE), note.substring(Key.SIZE).toString(ISO_8859_1)));
  }

  static Key keyFor(List<ChunkId> chunks) {
    Hasher key = new Hasher("once origin 2");
    chunks.forEach(chunk -> key.add(chunk.getSha256()));
    return new Key(key.finish());
  }
}
