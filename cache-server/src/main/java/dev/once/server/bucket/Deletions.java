package dev.once.server.bucket;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.protobuf.ByteString;
import dev.once.core.store.Key;
import dev.once.core.store.Micros;
import dev.once.core.store.Purges;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import java.io.IOException;

/**
 * What the bucket may still hold, but must not bring back. A purge cannot find its entries there,
 * so its rule is kept in the bucket instead, for good.
 */
final class Deletions {
  /** A removal is only needed here until its mark has reached the bucket. */
  private static final int MAX_REMOVALS = 20_000;

  private final SharedList rules;
  private final Purges purges = new Purges();
  private final Cache<Key, Long> removals =
      CacheBuilder.newBuilder().maximumSize(MAX_REMOVALS).build();
  private volatile String unknownBecause = "they have yet to be read";

  Deletions(Bucket bucket) {
    rules = new SharedList(bucket, "purges", Integer.MAX_VALUE);
  }

  /** Until they are, nothing may be served from the bucket. */
  boolean areKnown() {
    return unknownBecause.isEmpty();
  }

  String problem() {
    return areKnown() ? "" : "its purges are not known: " + unknownBecause;
  }

  /** Exchanges purges with the bucket. */
  void sync() throws IOException {
    try {
      for (ByteString rule : rules.sync()) {
        purges.add(PurgeRule.parseFrom(rule));
      }
      unknownBecause = "";
    } catch (IOException e) {
      if (!areKnown()) {
        unknownBecause = String.valueOf(e.getMessage());
      }
      throw e;
    }
  }

  void add(PurgeRule purge) {
    purges.add(purge);
    rules.add(purge.toByteString());
  }

  void add(Key removed) {
    removals.put(removed, Micros.now());
  }

  boolean wasRemoved(Key key) {
    return removals.getIfPresent(key) != null;
  }

  boolean cover(Key key, Origin origin) {
    Long removed = removals.getIfPresent(key);
    return (removed != null && origin.getWrittenMicros() <= removed) || purges.cover(key, origin);
  }
}
