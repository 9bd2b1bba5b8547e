package dev.once.server.store;

import static dev.once.server.store.Results.get;
import static dev.once.server.store.Results.key;
import static dev.once.server.store.Results.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksStoreTest extends StoreContract {
  private static final long LIMIT = 100 << 20;

  @TempDir Path directory;
  private RocksStore store;

  @BeforeEach
  void open() throws IOException {
    store = new RocksStore(directory, LIMIT);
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
  void keepsRealDiskUseBoundedAndWhatIsInUse() throws IOException {
    byte[] hot = Results.randomBytes(-1, 300_000);
    put(store, hot, key("hot"));
    int count = 0;
    for (long written = 0; written < 5 * LIMIT; written += 250_000) {
      put(store, Results.randomBytes(count, 250_000), key(count));
      if (++count % 100 == 0) {
        assertThat(get(store, key("hot"))).isEqualTo(hot);
        assertThat(
                Stream.of(directory.resolve("db").toFile().listFiles())
                    .mapToLong(File::length)
                    .sum())
            .isLessThan(LIMIT * 5 / 4);
      }
      if (count % 700 == 0) {
        close();
        open();
      }
    }
    assertThat(get(store, key(0))).isNull();
    for (int recent = count - 200; recent < count; recent++) {
      assertThat(get(store, key(recent))).isEqualTo(Results.randomBytes(recent, 250_000));
    }
  }

  @Test
  void refusesALaterFormatByName() throws IOException {
    store.close();
    Files.writeString(directory.resolve("FORMAT"), "once-store 2\n");
    assertThatThrownBy(() -> new RocksStore(directory, LIMIT))
        .hasMessageContaining("\"once-store 2\"");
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
