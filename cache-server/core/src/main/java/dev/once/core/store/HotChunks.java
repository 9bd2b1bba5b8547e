package dev.once.core.store;

import com.google.protobuf.ByteString;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The chunks that many clients are fetching right now, checked and in memory. A full cache takes no
 * more until some have gone cold: replacing them at the rate of the reads would cost the garbage
 * collector more than it saves.
 */
final class HotChunks {
  private static final long OVERHEAD = 200;

  private static final class Held {
    final ByteString frame;
    volatile boolean used = true;

    Held(ByteString frame) {
      this.frame = frame;
    }
  }

  private final Map<Item, Held> held = new ConcurrentHashMap<>();
  private final AtomicLong room = new AtomicLong();

  /** It holds nothing until it is given some. */
  void addRoom(long bytes) {
    room.addAndGet(bytes);
  }

  @Nullable ByteString find(Item chunk) {
    Held found = held.get(chunk);
    if (found == null) {
      return null;
    }
    found.used = true;
    return found.frame;
  }

  void offer(Item chunk, ByteString frame) {
    long size = frame.size() + OVERHEAD;
    if (room.addAndGet(-size) < 0 || held.putIfAbsent(chunk, new Held(frame)) != null) {
      room.addAndGet(size);
    }
  }

  /** Drops those that have not been used since the last call. For one thread. */
  void dropCold() {
    held.forEach(
        (chunk, one) -> {
          if (!one.used) {
            held.remove(chunk);
            room.addAndGet(one.frame.size() + OVERHEAD);
          }
          one.used = false;
        });
  }
}
