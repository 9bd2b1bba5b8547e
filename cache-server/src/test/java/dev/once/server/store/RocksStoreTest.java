package dev.once.server.store;

import static dev.once.server.store.Results.get;
import static dev.once.server.store.Results.key;
import static dev.once.server.store.Results.put;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RocksStoreTest extends StoreContract {
  @TempDir Path directory;
  private RocksStore store;

  @BeforeEach
  void open() throws IOException {
    store = new RocksStore(directory);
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
  void refusesALaterFormatByName() throws IOException {
    store.close();
    Files.writeString(directory.resolve("FORMAT"), "once-store 2\n");
    assertThatThrownBy(() -> new RocksStore(directory)).hasMessageContaining("\"once-store 2\"");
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
