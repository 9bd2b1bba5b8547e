package dev.once.agent.call;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Cache;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CacheMemoryTest {
  @Test
  void cachesAndCallsLeaveAFifthOfTheHeap() {
    long caches = Stream.of(CacheMemory.values()).mapToLong(CacheMemory::bytes).sum();
    assertThat(caches + WorkingMemory.BUDGET)
        .isLessThanOrEqualTo(Runtime.getRuntime().maxMemory() * 4 / 5);
  }

  @Test
  void aCacheShrinksWhenIdleAndThenGrowsAgain() {
    CacheMemory part = CacheMemory.LAYOUTS;
    int weight = (int) (part.bytes() / 100);
    Cache<Integer, Boolean> cache = part.newCache((key, value) -> weight);
    IntStream.range(0, 500).forEach(key -> cache.put(key, true));
    assertThat(cache.estimatedSize()).isEqualTo(100);
    CacheMemory.shrinkAll();
    assertThat(cache.estimatedSize()).isEqualTo(part.bytesWhenIdle() / weight).isLessThan(51);
    IntStream.range(0, 500).forEach(key -> cache.put(key, true));
    assertThat(cache.estimatedSize()).isEqualTo(100);
  }
}
