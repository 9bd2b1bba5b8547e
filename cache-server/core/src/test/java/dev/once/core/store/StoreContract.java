package dev.once.core.store;

import static dev.once.core.store.Results.entry;
import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static dev.once.core.store.Results.put;
import static dev.once.core.store.Results.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.ChunkId;
import dev.once.proto.v1.Entry;
import dev.once.proto.v1.Output;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every store does, however it is reached. */
public abstract class StoreContract {
  private static final byte[] SMALL = randomBytes(1, 100);

  protected abstract Store store();

  @ParameterizedTest
  @ValueSource(ints = {0, 1, Chunks.MAX_SIZE, Chunks.MAX_SIZE + 1, 9 * Chunks.MAX_SIZE})
  void returnsWhatWasPutUnderEachKey(int size) throws IOException {
    byte[] content = randomBytes(size, size);
    put(store(), content, key("a"), key("b"));
    assertThat(get(store(), key("a"))).isEqualTo(content);
    assertThat(get(store(), key("b"))).isEqualTo(content);
    assertThat(get(store(), key("c"))).isNull();
  }

  /** Content that does not shrink may be passed on without zstd, and its header has three sizes. */
  @ParameterizedTest
  @ValueSource(ints = {1, 255, 256, 65_791, 65_792, 131_072, 131_073})
  void unpacksWhatItVouchesFor(int size) throws IOException {
    for (byte[] content : List.of(randomBytes(size, size), new byte[size])) {
      put(store(), content, key("a"));
      assertThat(
              store()
                  .read(
                      List.of(key("a")),
                      download ->
                          Chunks.unpack(Chunks.identify(content), download.nextChunk(), download)))
          .contains(ByteBuffer.wrap(content));
    }
  }

  @Test
  void answersForTheFirstKeyThatIsPresent() throws IOException {
    put(store(), SMALL, key("second"));
    put(store(), randomBytes(2, 100), key("third"));
    assertThat(get(store(), key("first"), key("second"), key("third"))).isEqualTo(SMALL);
  }

  @Test
  void removesOnlyTheKeysThatAreNamed() throws IOException {
    put(store(), SMALL, key("a"), key("b"));
    store().remove(List.of(key("a"), key("c")));

    assertThat(get(store(), key("a"))).isNull();
    assertThat(get(store(), key("b"))).isEqualTo(SMALL);
  }

  @Test
  void showsNothingOfAnAbandonedUpload() throws IOException {
    try (Upload upload = store().put(List.of(key("a")), entry(SMALL))) {
      upload.add(Chunks.pack(SMALL));
    }
    assertThat(get(store(), key("a"))).isNull();
  }

  @Test
  void refusesChunksThatAreWrongMissingOrExtra() throws IOException {
    ByteString right = Chunks.pack(SMALL);
    ByteString bomb = Chunks.pack(new byte[50 * Chunks.MAX_SIZE]);
    for (List<ByteString> chunks :
        List.of(
            List.<ByteString>of(),
            List.of(right, right),
            List.of(Chunks.pack(randomBytes(2, 100))),
            List.of(bomb),
            List.of(ByteString.copyFrom(SMALL)))) {
      assertRefused(entry(SMALL), chunks);
    }
  }

  @Test
  void refusesEntriesThatBreakTheRules() throws IOException {
    Output output = entry(SMALL).getOutputs(0);
    ChunkId chunk = output.getChunks(0);
    assertRefused(
        Entry.newBuilder().addOutputs(output).addOutputs(output).build(),
        List.of(Chunks.pack(SMALL), Chunks.pack(SMALL)));
    for (ChunkId.Builder bad :
        List.of(
            chunk.toBuilder().setSize(-1),
            chunk.toBuilder().setSize(Chunks.MAX_SIZE + 1),
            chunk.toBuilder().clearSha256())) {
      assertRefused(
          Entry.newBuilder().addOutputs(output.toBuilder().setChunks(0, bad)).build(),
          List.of(Chunks.pack(SMALL)));
    }
  }

  private void assertRefused(Entry entry, List<ByteString> chunks) throws IOException {
    assertThatThrownBy(
            () -> {
              try (Upload upload = store().put(List.of(key("a")), entry)) {
                for (ByteString chunk : chunks) {
                  upload.add(chunk);
                }
                upload.commit();
              }
            })
        .isInstanceOf(InvalidContentException.class);
    assertThat(get(store(), key("a"))).isNull();
  }
}
