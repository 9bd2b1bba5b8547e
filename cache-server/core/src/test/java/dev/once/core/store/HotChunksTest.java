package dev.once.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HotChunksTest {
  private static final ByteString FRAME = ByteString.copyFrom(new byte[10_000]);

  private static Item chunk(String name) {
    return new Item(Table.CHUNKS, ByteString.copyFromUtf8(name));
  }

  @Test
  void staysWithinItsRoomAndMakesMoreFromWhatGoesCold() {
    HotChunks chunks = new HotChunks();
    chunks.addRoom(25_000);
    List.of("a", "b", "c").forEach(name -> chunks.offer(chunk(name), FRAME));
    assertThat(chunks.find(chunk("c"))).isNull();

    chunks.dropCold();
    assertThat(chunks.find(chunk("a"))).isEqualTo(FRAME);
    chunks.dropCold();
    chunks.offer(chunk("c"), FRAME);
    assertThat(Stream.of("a", "b", "c").map(name -> chunks.find(chunk(name)) != null))
        .containsExactly(true, false, true);
  }
}
