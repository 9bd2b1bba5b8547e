package dev.once.server.wire;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.PutRequest;
import dev.once.proto.v1.Role;
import dev.once.server.store.Chunks;
import dev.once.server.store.Entries;
import dev.once.server.store.Results;
import java.io.IOException;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class WireProperties {
  /** Digests cover the chunks; this is about everything else that decides what a hit writes. */
  @Property(tries = 5, seed = "1")
  void noFlippedBitChangesAnUploadUnnoticed(@ForAll long seed) {
    Output output = Results.entry(Results.randomBytes(seed, 10)).getOutputs(0);
    Entry entry =
        Entry.newBuilder()
            .addOutputs(output)
            .addOutputs(output.toBuilder().setRole(Role.ROLE_STDERR))
            .build();
    List<ByteString> keys = Wire.bytes(List.of(Results.key(seed), Results.key("other")));
    PutRequest.Start sent =
        PutRequest.Start.newBuilder()
            .addAllKeys(keys)
            .setEntry(entry)
            .setChecksum(Wire.checksum(keys, entry))
            .build();
    int refused = 0;
    for (int bit = 0; bit < 8 * sent.getSerializedSize(); bit++) {
      byte[] bytes = sent.toByteArray();
      bytes[bit / 8] ^= (byte) (1 << bit % 8);
      try {
        PutRequest.Start received = PutRequest.Start.parseFrom(bytes);
        if (received.hasChecksum()) {
          Wire.check(received.getChecksum(), received.getKeysList(), received.getEntry());
        }
        Wire.keys(received.getKeysList());
        Entries.check(received.getEntry());
        for (ChunkId chunk : Entries.chunks(received.getEntry())) {
          Chunks.unpack(chunk, Chunks.pack(Results.randomBytes(seed, 10)));
        }
        assertThat(received.getKeysList()).isEqualTo(keys);
        assertThat(received.getEntry().getOutputsList()).isEqualTo(entry.getOutputsList());
      } catch (IOException e) {
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }
}
