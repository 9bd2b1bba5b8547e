package dev.once.core.objects;

import static dev.once.core.store.Results.get;
import static dev.once.core.store.Results.key;
import static dev.once.core.store.Results.put;
import static dev.once.core.store.Results.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.once.core.remote.Breaker;
import dev.once.core.store.Area;
import dev.once.core.store.Chunks;
import dev.once.core.store.Key;
import dev.once.core.store.ManualClock;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class ObjectStoreTest {
  private static final byte[] CONTENT = randomBytes(1, 100);

  private static ObjectStore on(MemoryStorage storage) {
    return new ObjectStore(storage, Duration.ofMinutes(1), 2);
  }

  private static MemoryStorage failing(int times, StoreException failure) {
    return new MemoryStorage() {
      @Override
      void before(int number) throws IOException {
        if (number <= times) {
          throw failure;
        }
      }
    };
  }

  @Test
  void asksForAllKeysBeforeItAwaitsAny() throws IOException {
    CountDownLatch asked = new CountDownLatch(3);
    MemoryStorage storage =
        new MemoryStorage() {
          @Override
          void before(int number) {
            if (number > 1) {
              asked.countDown();
              assertThat(Uninterruptibles.awaitUninterruptibly(asked, Duration.ofSeconds(30)))
                  .isTrue();
            }
          }
        };
    put(on(storage), CONTENT, key("a"));
    assertThat(get(on(storage), key("a"), key("b"), key("c"))).isEqualTo(CONTENT);
    assertThat(storage.requests).hasValue(4);
  }

  @Test
  void anObjectUnderAnotherNameIsRefusedAndSpoilsNoOtherKey() throws IOException {
    MemoryStorage storage = new MemoryStorage();
    put(on(storage), CONTENT, key("b"));
    storage.objects.put(
        HeadObjects.name(key("a")), storage.objects.get(HeadObjects.name(key("b"))));
    assertThatThrownBy(() -> get(on(storage), key("a"))).hasMessageContaining("another key");
    assertThat(get(on(storage), key("a"), key("b"))).isEqualTo(CONTENT);
  }

  @Test
  void aPartThatIsWrongOrGoneIsFound() throws IOException {
    MemoryStorage storage = new MemoryStorage();
    put(on(storage), randomBytes(1, 6 * Chunks.MAX_SIZE), key("a"));
    List<String> parts =
        storage.objects.keySet().stream()
            .filter(name -> !name.equals(HeadObjects.name(key("a"))))
            .toList();
    assertThat(parts).hasSize(2);
    storage.objects.put(parts.get(0), storage.objects.get(parts.get(1)));
    assertThatThrownBy(() -> get(on(storage), key("a"))).hasMessageContaining("digest");
    parts.forEach(storage.objects::remove);
    assertThatThrownBy(() -> get(on(storage), key("a"))).hasMessageContaining("missing");
  }

  @Test
  void areasShareNoObjectAndARemovalHidesOne() throws IOException {
    ObjectStore store = on(new MemoryStorage());
    Key scoped = key("a").in(new Area("", "", "pr"));
    put(store, CONTENT, key("a"));
    assertThat(get(store, scoped)).isNull();
    store.remove(List.of(key("a")));
    assertThat(get(store, key("a"))).isNull();
  }

  @Test
  void triesAgainOnlyWhatMayPassAtOnce() throws IOException {
    assertThat(get(on(failing(2, new StoreException(Kind.TRANSIENT, "busy"))), key("a"))).isNull();
    for (StoreException failure :
        List.of(
            new StoreException(Kind.FORBIDDEN, "no"),
            new StoreException(Kind.TRANSIENT, "later", Duration.ofSeconds(5)))) {
      assertThatThrownBy(() -> get(on(failing(1, failure)), key("a"))).isSameAs(failure);
    }
  }

  @Test
  void leavesARequestThatCannotBeInterrupted() {
    CountDownLatch end = new CountDownLatch(1);
    MemoryStorage stuck =
        new MemoryStorage() {
          @Override
          void before(int number) {
            Uninterruptibles.awaitUninterruptibly(end);
          }
        };
    assertThatThrownBy(() -> new ObjectStore(stuck, Duration.ofMillis(50), 1).probe())
        .hasMessage("no answer within 50 ms");
    end.countDown();
  }

  @Test
  void aBreakerStaysOpenUntilAProbeIsAnswered() throws InterruptedException {
    StoreException down = new StoreException(Kind.UNREACHABLE, "down");
    MemoryStorage storage = failing(1, down);
    CountDownLatch recovered = new CountDownLatch(1);
    ManualClock clock = new ManualClock();
    try (Breaker breaker = Breaker.forStorage(clock, on(storage)::answers, recovered::countDown)) {
      breaker.open(down);
      assertThat(breaker.failure()).contains("down");
      clock.advance(Duration.ofSeconds(1));
      assertThat(recovered.await(1, TimeUnit.MINUTES)).isTrue();
      assertThat(breaker.failure()).isEmpty();
      assertThat(storage.requests).hasValue(2);
    }
  }
}
