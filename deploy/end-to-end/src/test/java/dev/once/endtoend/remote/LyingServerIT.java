package dev.once.endtoend.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.wire.Wire;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.FakeServer;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.GetRequest;
import dev.once.proto.v1.GetResponse;
import dev.once.proto.v1.Output;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** An agent takes nothing that a server sends on trust. */
class LyingServerIT extends DifferentialTest {
  private static final byte[] CONTENT = "not an object".getBytes(UTF_8);
  private static final Entry ENTRY = Blobs.entry(List.of(Chunks.identify(CONTENT)));

  static Stream<Arguments> lies() {
    ByteString packed = Chunks.pack(CONTENT);
    Output primary = ENTRY.getOutputs(0);
    return Stream.of(
        lie(
            "does not match its digest",
            found -> found,
            Chunks.pack("not an objecT".getBytes(UTF_8))),
        lie("cannot be decompressed", found -> found, Chunks.pack(new byte[64 << 20])),
        lie("exceeds maximum size", found -> found, ByteString.copyFrom(new byte[2 << 20])),
        lie(
            "not asked for",
            found -> found.setKey(ByteString.copyFrom(new byte[Key.SIZE])),
            packed),
        lie("checksum", found -> found.setChecksum(1), packed),
        lie("checksum", found -> found.clearChecksum(), packed),
        lie(
            "fewer chunks",
            found -> found.setEntry(Blobs.entry(Collections.nCopies(2, primary.getChunks(0)))),
            packed),
        lie(
            "at most 4096 chunks",
            found -> found.setEntry(Blobs.entry(Collections.nCopies(5000, primary.getChunks(0)))),
            packed),
        lie(
            "other outputs",
            found ->
                found.setEntry(
                    Entry.newBuilder()
                        .addOutputs(primary.toBuilder().setRole(Role.ROLE_SPLIT_DWARF))),
            packed));
  }

  private static Arguments lie(
      String complaint, UnaryOperator<GetResponse.Found.Builder> change, ByteString chunk) {
    Function<GetRequest, List<GetResponse>> answers =
        request -> {
          GetResponse.Found.Builder found =
              change.apply(
                  GetResponse.Found.newBuilder().setKey(request.getKeys(0)).setEntry(ENTRY));
          if (!complaint.equals("checksum")) {
            found.setChecksum(Wire.checksum(List.of(found.getKey()), found.getEntry()));
          }
          return List.of(
              GetResponse.newBuilder().setFound(found).build(),
              GetResponse.newBuilder().setChunk(chunk).build());
        };
    return Arguments.of(complaint, answers);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("lies")
  void aBadAnswerIsAMiss(String complaint, Function<GetRequest, List<GetResponse>> answers)
      throws IOException {
    try (FakeServer liar = new FakeServer(answers)) {
      Project p = project(Family.GCC).write("m.c", "int a;\n");
      p.misses("ONCE_REMOTE_READ_ONLY=1 ONCE_REMOTE=" + liar.url + " $CC -c m.c");
      assertThat(machine.log()).contains(complaint);
      p.hits("$CC -c m.c");
    }
  }
}
