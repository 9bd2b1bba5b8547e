package dev.once.agent.call;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.Weigher;
import dev.once.core.store.Host;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.stream.Stream;

/**
 * The agent's caches in memory, each with its part of one budget that follows the heap. Calls have
 * as much again, as {@link WorkingMemory}.
 */
public enum CacheMemory {
  LEXED_FILES(34),
  LAYOUTS(6),
  LIBRARY_NAMES(2),
  RECENT_CALLS(18),
  CHECKS(14),
  FILE_DIGESTS(8),
  CODE_WORDS(3),
  CONFIRMED_HEADERS(2),
  TOOLCHAINS(4),
  SEARCH_LISTINGS(1),
  PCH_CANDIDATES(6),
  PCH_DEMAND(1),
  PCH_FINDINGS(1);

  private static final long BUDGET = Math.min(320 << 20, Host.HEAP / 5 * 2);

  /** It keeps the whole of a small project, whose next edit should be quick. */
  private static final long IDLE_BUDGET = Math.min(24 << 20, BUDGET / 4);

  private static final Map<Cache<?, ?>, CacheMemory> CACHES = new WeakHashMap<>();

  private final int parts;

  CacheMemory(int parts) {
    this.parts = parts;
  }

  private long of(long budget) {
    return budget * parts / Stream.of(values()).mapToInt(cache -> cache.parts).sum();
  }

  public long bytes() {
    return of(BUDGET);
  }

  public long bytesWhenIdle() {
    return of(IDLE_BUDGET);
  }

  /**
   * The weigher gives an entry's bytes. That is an estimate, so values also give way to a full
   * heap.
   */
  public <K, V> Cache<K, V> newCache(Weigher<K, V> weigher) {
    Cache<K, V> cache =
        Caffeine.newBuilder()
            .maximumWeight(bytes())
            .weigher(weigher)
            .softValues()
            .executor(Runnable::run)
            .build();
    synchronized (CACHES) {
      CACHES.put(cache, this);
    }
    return cache;
  }

  /** For a few values of any size, which only some builds have. They give way to a full heap. */
  public static <K, V> Cache<K, V> newSoftCache(int entries) {
    return Caffeine.newBuilder().maximumSize(entries).softValues().executor(Runnable::run).build();
  }

  /** Evicts what an idle agent can do without. The caches may then grow again. */
  public static void shrinkAll() {
    Map<Cache<?, ?>, CacheMemory> all;
    synchronized (CACHES) {
      all = Map.copyOf(CACHES);
    }
    all.forEach(
        (cache, part) -> {
          Policy.Eviction<?, ?> eviction = cache.policy().eviction().orElseThrow();
          eviction.setMaximum(part.bytesWhenIdle());
          cache.cleanUp();
          eviction.setMaximum(part.bytes());
        });
  }
}
