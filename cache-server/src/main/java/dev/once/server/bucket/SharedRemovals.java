package dev.once.server.bucket;

import com.google.common.cache.CacheBuilder;
import com.google.protobuf.ByteString;
import dev.once.core.store.Key;
import dev.once.core.store.Micros;
import dev.once.core.store.Replica;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.Removal;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The entries that clients have lately deleted, on any server of a bucket. In the bucket a mark
 * takes an entry's place, so the list is needed only until every disk has dropped its copy.
 */
final class SharedRemovals {
  /** Whoever may write can remove, and every server reads the whole list often. */
  private static final int MAX_LISTED = 2000;

  /** A removal is needed here until its mark has reached the bucket, listed or not. */
  private static final int MAX_REMEMBERED = 20_000;

  private final Bucket bucket;
  private final SharedList list;
  private final Replica disk;
  private final Map<Key, Long> times =
      CacheBuilder.newBuilder().maximumSize(MAX_REMEMBERED).<Key, Long>build().asMap();
  private Set<ByteString> applied = Set.of();

  SharedRemovals(Bucket bucket, Replica disk) {
    this.bucket = bucket;
    this.disk = disk;
    list = new SharedList(new ListObjects(bucket), "removals", MAX_LISTED);
  }

  boolean include(Key key) {
    return times.containsKey(key);
  }

  boolean cover(Key key, Origin origin) {
    Long removed = times.get(key);
    return removed != null && origin.getWrittenMicros() <= removed;
  }

  /** It holds on this server at once. */
  void add(Key key) {
    long now = Micros.now();
    times.merge(key, now, Math::max);
    list.add(Removal.newBuilder().setKey(key.bytes()).setUntilMicros(now).build().toByteString());
  }

  /** For keys that were added. Once this returns, their removal holds whatever befalls us. */
  void record(List<Key> keys) throws IOException {
    if (!bucket.isUsable()) {
      throw new IOException(bucket.problem());
    }
    mark(keys);
    synchronized (this) {
      if (list.hasAdditions()) {
        sync();
      }
    }
  }

  void mark(List<Key> keys) throws IOException {
    bucket.write(
        store -> {
          store.remove(keys);
          return true;
        });
  }

  /** Exchanges removals with the bucket. */
  synchronized void sync() throws IOException {
    SharedList.View view = list.read();
    // Before writing, which the bucket may refuse.
    apply(view.items());
    apply(list.write(view, List.of()));
  }

  private void apply(List<ByteString> items) throws IOException {
    List<ByteString> fresh = items.stream().filter(item -> !applied.contains(item)).toList();
    // All are hidden first, since a full disk may refuse to delete.
    for (ByteString item : fresh) {
      Removal removal = Removal.parseFrom(item);
      times.merge(new Key(removal.getKey()), removal.getUntilMicros(), Math::max);
    }
    for (ByteString item : fresh) {
      Key key = new Key(Removal.parseFrom(item).getKey());
      disk.removeIf(key, entry -> cover(key, entry.getOrigin()));
    }
    applied = Set.copyOf(items);
  }
}
