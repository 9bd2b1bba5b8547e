package dev.once.core.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinksTest {
  private static final int MEBIBYTE = 1 << 20;

  private final Random random = new Random(1);

  private void put(Store store, Key key, boolean link) throws IOException {
    byte[] content = new byte[MEBIBYTE / 2];
    random.nextBytes(content);
    WholeEntry whole = Blobs.whole(key, content);
    store.copy(
        new WholeEntry(key, whole.entry().toBuilder().setLink(link).build(), whole.chunks()).open(),
        List.of(key));
  }

  @Test
  void aFloodOfLinksEvictsOlderLinksAndNoCompile(@TempDir Path directory) throws IOException {
    try (RocksStore store = new RocksStore(directory, 32 * MEBIBYTE, Results.UNHEARD)) {
      // A compile's key may start as a link's does, by chance.
      List<Key> compiles =
          IntStream.range(0, 24)
              .mapToObj(
                  n -> n == 0 ? Links.keyOf(Results.key("chance")) : Results.key("compile " + n))
              .toList();
      List<Key> links =
          IntStream.range(0, 200).mapToObj(n -> Links.keyOf(Results.key("link " + n))).toList();
      for (Key key : compiles) {
        put(store, key, false);
      }
      for (Key key : links) {
        put(store, key, true);
      }

      assertThat(store.present(compiles)).hasSameSizeAs(compiles);
      assertThat(store.present(links)).contains(links.get(199)).doesNotContain(links.get(0));
    }
  }
}
