package dev.once.core.store;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static dev.once.core.store.Results.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksStoreTest extends StoreContract {
  private static final long LIMIT = 100 << 20;

  @TempDir Path directory;
  private final ManualClock clock = new ManualClock();
  private RocksStore store;

  @BeforeEach
  void open() throws IOException {
    store = new RocksStore(directory, LIMIT, Results.UNHEARD, name -> clock);
  }

  @AfterEach
  void close() {
    store.close();
  }

  @Override
  protected Store store() {
    return store;
  }

  @Test
  void evictsByAgeAndGivesTheDiskBack() throws IOException {
    long longAgo = Micros.now() - TimeUnit.DAYS.toMicros(2);
    for (int number = 0; number < 20; number++) {
      byte[] content = Results.randomBytes(number, 1 << 20);
      try (Upload upload =
          store.put(List.of(key(number)), Results.entry(content), longAgo, false)) {
        upload.add(Chunks.pack(content));
        upload.commit();
      }
    }
    store.setMaxAge(Duration.ofDays(1));
    for (int attempt = 0;
        store.fill().diskBytes() > 12 << 20 || store.fill().liveBytes() > 2 << 20;
        attempt++) {
      assertThat(attempt).isLessThan(600);
      assertThat(get(store, key(19))).isNotNull();
      clock.advance(Duration.ofMillis(100));
    }
    assertThat(get(store, key(0))).isNull();
  }

  @Test
  void whatIsInDemandIsStillReplacedRemovedAndCleared() throws IOException {
    store.allowHotChunks(1 << 20);
    byte[] first = Results.randomBytes(1, 5000);
    byte[] second = Results.randomBytes(2, 5000);
    put(store, first, key("a"));
    readOften(key("a"), first);
    put(store, second, key("a"));
    readOften(key("a"), second);
    store.remove(List.of(key("a")));
    assertThat(get(store, key("a"))).isNull();

    put(store, first, key("b"));
    readOften(key("b"), first);
    store.clear();
    assertThat(get(store, key("b"))).isNull();
  }

  private void readOften(Key key, byte[] expected) throws IOException {
    for (int read = 0; read < 3; read++) {
      assertThat(get(store, key)).isEqualTo(expected);
    }
  }

  @Test
  void aBrokenUploadTakesOnlyItsOwnChunksAlong() throws IOException {
    byte[] shared = Results.randomBytes(1, Chunks.MAX_SIZE);
    Results.abandon(store, shared, key("a"));
    assertThat(store.fill().liveBytes()).isZero();

    try (Upload slow = store.put(List.of(key("b")), Results.entry(shared))) {
      slow.add(Chunks.pack(shared));
      Results.abandon(store, shared, key("a"));
      slow.commit();
    }
    Results.abandon(store, shared, key("a"));
    close();
    open();
    assertThat(get(store, key("b"))).isEqualTo(shared);
  }

  /** The files are a store that the release of format 1 wrote, with these contents. */
  @Test
  void opensAStoreOfFormatOne(@TempDir Path copy) throws IOException {
    Results.copyStore("store-1", copy);
    try (RocksStore old = new RocksStore(copy, LIMIT, Results.UNHEARD)) {
      for (int number = 0; number < 4; number++) {
        assertThat(get(old, key(number)))
            .isEqualTo(Results.randomBytes(number, 100 + 1000 * number));
      }
    }
    assertThat(copy.resolve("FORMAT")).hasContent("once-store 2");
  }

  @Test
  void refusesALaterFormatByName() throws IOException {
    store.close();
    Files.writeString(directory.resolve("FORMAT"), "once-store 3\n");
    assertThatThrownBy(() -> new RocksStore(directory, LIMIT, Results.UNHEARD))
        .hasMessageContaining("\"once-store 3\"");
  }

  @Test
  void failsCleanlyOnceClosed() throws IOException {
    put(store, new byte[1], key("a"));
    Download download = store.get(List.of(key("a"))).orElseThrow();
    store.close();
    assertThatThrownBy(download::nextChunk).hasMessageContaining("closed");
    assertThatThrownBy(() -> get(store, key("a"))).hasMessageContaining("closed");
  }
}
