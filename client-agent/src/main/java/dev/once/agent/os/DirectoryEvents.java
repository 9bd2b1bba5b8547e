package dev.once.agent.os;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.CharMatcher;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;

/**
 * Tells of names that come and go in directories. A user may have few inotify queues, so all share
 * one.
 */
public final class DirectoryEvents {
  /** Hears a name, or nothing if the directory itself has moved or events were lost. */
  public interface Listener {
    void changed(String name);
  }

  /** One listener to one directory. */
  public record Subscription(int watch, Listener listener) {}

  private static final int HEADER_SIZE = 16;
  private static final int OVERFLOW = -1;

  private final int queue = Posix.openInotify(0);
  private final ListMultimap<Integer, Listener> listeners = ArrayListMultimap.create();
  private final byte[] buffer = new byte[1 << 14];

  /** Empty if it is no directory, or the user's limits are used up. */
  public synchronized Optional<Subscription> subscribe(String directory, Listener listener) {
    int watch = queue < 0 ? queue : Posix.watchNames(queue, RawText.bytes(directory));
    if (watch < 0) {
      return Optional.empty();
    }
    listeners.put(watch, listener);
    return Optional.of(new Subscription(watch, listener));
  }

  public synchronized void cancel(Subscription subscription) {
    listeners.remove(subscription.watch(), subscription.listener());
    if (!listeners.containsKey(subscription.watch())) {
      Posix.unwatch(queue, subscription.watch());
    }
  }

  /** Tells the listeners of all that has happened so far. */
  public synchronized void deliver() {
    ByteBuffer events = ByteBuffer.wrap(buffer).order(ByteOrder.nativeOrder());
    for (int size; queue >= 0 && (size = Posix.read(queue, buffer, 0, buffer.length)) > 0; ) {
      for (int at = 0; at < size; at += HEADER_SIZE + events.getInt(at + 12)) {
        int watch = events.getInt(at);
        String name =
            CharMatcher.is('\0')
                .trimTrailingFrom(
                    new String(buffer, at + HEADER_SIZE, events.getInt(at + 12), ISO_8859_1));
        (watch == OVERFLOW ? listeners.values() : listeners.get(watch))
            .forEach(listener -> listener.changed(name));
      }
    }
  }
}
