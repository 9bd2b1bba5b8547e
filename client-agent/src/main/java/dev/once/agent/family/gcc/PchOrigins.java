package dev.once.agent.family.gcc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.SideRecords;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.os.RawText;
import dev.once.core.store.Key;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Role;
import java.util.List;
import java.util.Optional;

/**
 * Remembers which key each GCC PCH was made under. Two from one key are alike in all but their
 * bytes, so a unit that uses either can have the same result.
 */
final class PchOrigins {
  private final SideRecords sideRecords;

  PchOrigins(SideRecords sideRecords) {
    this.sideRecords = sideRecords;
  }

  /** The key that a PCH was made under, and the absolute path of its source in this checkout. */
  record Origin(ByteString key, String source) {}

  /** For a compile that makes a PCH from this source. */
  PrimaryOutput madeFrom(String source) {
    return new PrimaryOutput() {
      @Override
      public void noteOrigin(Entry entry, Key key) {
        record(entry, key, source);
      }
    };
  }

  private void record(Entry pch, Key origin, String source) {
    List<ChunkId> chunks =
        pch.getOutputsList().stream()
            .filter(output -> output.getRole() == Role.ROLE_PRIMARY)
            .flatMap(output -> output.getChunksList().stream())
            .toList();
    sideRecords.keep(
        SideRecord.PCH_ORIGIN,
        digestOf(chunks),
        origin.bytes().concat(ByteString.copyFrom(RawText.bytes(source))));
  }

  Optional<Origin> find(ByteString pch) {
    return sideRecords
        .find(SideRecord.PCH_ORIGIN, pch)
        .map(
            note ->
                new Origin(
                    note.substring(0, Key.SIZE), note.substring(Key.SIZE).toString(ISO_8859_1)));
  }

  static ByteString digestOf(List<ChunkId> chunks) {
    Hasher digest = new Hasher("chunks");
    chunks.forEach(chunk -> digest.add(chunk.getSha256()));
    return digest.finish();
  }
}
