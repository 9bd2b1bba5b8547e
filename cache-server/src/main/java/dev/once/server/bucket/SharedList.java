package dev.once.server.bucket;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import dev.once.core.store.Area;
import dev.once.core.store.Blobs;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.text.ByteSize;
import dev.once.proto.v1.ByteStrings;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * A list in the bucket that every server adds to. Two that write at once lose one's additions, so
 * each looks for its own a while longer, and adds them again.
 */
final class SharedList {
  private static final long WATCH_NANOS = TimeUnit.MINUTES.toNanos(2);
  private static final int MAX_SIZE = 16 << 20;

  private final Bucket bucket;
  private final Key key;
  private final int maxItems;

  /** This server's additions, and when each was last written. */
  private final Map<ByteString, Long> own = new LinkedHashMap<>();

  private final Object syncing = new Object();

  /** Past {@code maxItems} the oldest are dropped. */
  SharedList(Bucket bucket, String name, int maxItems) {
    this.bucket = bucket;
    this.maxItems = maxItems;
    key = Key.of(Sha256.of(name.getBytes(UTF_8))).in(new Area("bucket", "", ""));
  }

  synchronized void add(ByteString item) {
    own.putIfAbsent(item, System.nanoTime());
    if (own.size() > maxItems) {
      own.remove(own.keySet().iterator().next());
    }
  }

  synchronized boolean hasAdditions() {
    return !own.isEmpty();
  }

  /** Writes the additions that the bucket lacks, and returns the whole list, the oldest first. */
  List<ByteString> sync() throws IOException {
    synchronized (syncing) {
      Set<ByteString> items = new LinkedHashSet<>(read());
      if (!merge(items)) {
        return List.copyOf(items);
      }
      List<ByteString> kept = items.stream().skip(Math.max(0, items.size() - maxItems)).toList();
      byte[] content = ByteStrings.newBuilder().addAllItems(kept).build().toByteArray();
      if (content.length > MAX_SIZE) {
        throw new IOException("the list would be larger than " + ByteSize.format(MAX_SIZE));
      }
      bucket.write(store -> Blobs.put(store, key, content));
      return kept;
    }
  }

  private List<ByteString> read() throws IOException {
    return bucket
        .read(
            store ->
                store.read(
                    List.of(key), found -> ByteStrings.parseFrom(Blobs.read(found, MAX_SIZE))))
        .map(ByteStrings::getItemsList)
        .orElse(List.of());
  }

  /** Returns whether any was missing. */
  private synchronized boolean merge(Set<ByteString> items) {
    long now = System.nanoTime();
    own.replaceAll((item, written) -> items.contains(item) ? written : now);
    own.values().removeIf(written -> now - written > WATCH_NANOS);
    return items.addAll(own.keySet());
  }
}
