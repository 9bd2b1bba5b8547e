package dev.once.server.store;

import static dev.once.server.store.Results.get;
import static dev.once.server.store.Results.key;
import static dev.once.server.store.Results.put;
import static dev.once.server.store.Results.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class RocksStoreProperties {
  @Property(tries = 10, seed = "1")
  void behavesAsAMapThroughReopeningAndClearing(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    Path directory = Files.createTempDirectory(Path.of("target"), "store");
    Map<Key, byte[]> model = new HashMap<>();
    for (int life = 0; life < 3; life++) {
      try (RocksStore store = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
        for (int step = 0; step < 60; step++) {
          Key key = key(random.nextInt(12));
          assertThat(get(store, key)).isEqualTo(model.get(key));
          if (random.nextInt(50) == 0) {
            store.clear();
            model.clear();
          } else if (random.nextInt(8) == 0) {
            store.remove(List.of(key));
            model.remove(key);
          } else if (random.nextInt(8) == 0) {
            Results.abandon(store, randomBytes(random.nextInt(3), 1 << 19), key);
          } else if (random.nextBoolean()) {
            // Few contents, so that entries share chunks.
            model.put(
                key,
                randomBytes(
                    random.nextInt(3), 1 << (random.nextBoolean() ? 19 : random.nextInt(14))));
            put(store, model.get(key), key);
          }
        }
      }
    }
  }
}
