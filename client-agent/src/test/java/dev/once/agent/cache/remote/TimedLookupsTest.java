package dev.once.agent.cache.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.Download;
import dev.once.core.store.ForwardingStore;
import dev.once.core.store.Key;
import dev.once.core.store.ManualClock;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Store;
import dev.once.core.store.StoreEvents;
import dev.once.core.store.Upload;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TimedLookupsTest {
  private static final List<Key> KEYS = List.of(Key.of(new byte[Key.SIZE]));

  private final ManualClock clock = new ManualClock();
  @TempDir Path folder;

  /** Looks up a result of 1 MiB, with a timeout of three seconds. */
  private boolean arrives(int compileMillis, int transferMillis, int costMillis)
      throws IOException {
    try (RocksStore storage = new RocksStore(folder, 1 << 26, new StoreEvents() {})) {
      Store slow =
          new ForwardingStore(storage) {
            @Override
            public Optional<Download> get(List<Key> keys) throws IOException {
              clock.advance(Duration.ofMillis(keys.equals(KEYS) ? transferMillis : costMillis));
              if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException();
              }
              return super.get(keys);
            }
          };
      Store timed = new TimedLookups(slow, Duration.ofSeconds(3), clock, clock);
      byte[] content = new byte[Chunks.MAX_SIZE];
      Entry entry = Blobs.entry(List.of(Chunks.identify(content)));
      try (Upload upload =
          timed.put(KEYS, entry.toBuilder().setCompileMillis(compileMillis).build())) {
        upload.add(Chunks.pack(content));
        upload.commit();
      }
      return timed.get(KEYS).isPresent();
    }
  }

  @Test
  void aLookupIsGivenUpWhenItHasTakenLongerThanTheTimeoutAndTheCompile() throws IOException {
    assertThatThrownBy(() -> arrives(100, 4000, 0)).isInstanceOf(TooSlowException.class);
    assertThat(Thread.interrupted()).isFalse();
    assertThat(arrives(100, 3000, 0)).isTrue();
    assertThat(arrives(20_000, 19_000, 0)).isTrue();
    assertThatThrownBy(() -> arrives(20_000, 21_000, 0)).isInstanceOf(TooSlowException.class);
  }

  @Test
  void whatDelaysEveryRequestIsNotHeldAgainstIt() throws IOException {
    assertThat(arrives(100, 6500, 4000)).isTrue();
  }
}
