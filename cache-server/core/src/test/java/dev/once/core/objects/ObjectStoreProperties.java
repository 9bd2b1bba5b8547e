package dev.once.core.objects;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static dev.once.core.store.Results.put;
import static dev.once.core.store.Results.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.store.Chunks;
import dev.once.core.store.InvalidContentException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class ObjectStoreProperties {
  private final MemoryStorage storage = new MemoryStorage();
  private final ObjectStore store = new ObjectStore(storage, Duration.ofMinutes(1), 2);

  @Property(tries = 8, seed = "1")
  void returnsWhatWasPut(
      @ForAll @IntRange(max = 7) int chunks, @ForAll @IntRange(max = 2) int extra)
      throws IOException {
    byte[] content = randomBytes(chunks, chunks * Chunks.MAX_SIZE + extra);
    put(store, content, key("a"), key("b"));
    assertThat(get(store, key("none"), key("a"))).isEqualTo(content);
    assertThat(get(store, key("b"))).isEqualTo(content);
  }

  @Property(tries = 200, seed = "1")
  void anyDamageToAHeadIsFound(
      @ForAll @IntRange(max = 10_000) int place, @ForAll @IntRange(max = 8) int bit)
      throws IOException {
    put(store, randomBytes(1, 100), key("a"));
    byte[] object = storage.objects.get(HeadObjects.name(key("a"))).toByteArray();
    int at = place % object.length;
    object[at] ^= (byte) (1 << bit);
    storage.objects.put(
        HeadObjects.name(key("a")), ByteString.copyFrom(object, 0, bit == 8 ? at : object.length));
    assertThatThrownBy(() -> store.get(List.of(key("a"))))
        .isInstanceOf(InvalidContentException.class);
  }
}
