package dev.once.core.web;

import dev.once.core.objects.RequestThreads;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;

/**
 * The connections that wait for another request. One list serves all clients, so that many of them
 * hold no more descriptors than one does. It has no thread, and tidies up whenever it is used.
 */
final class IdleConnections {
  /** S3 keeps its end for about twenty seconds. */
  private static final long LIFE_NANOS = TimeUnit.SECONDS.toNanos(15);

  /** A connection is its client's alone, since it may have shown a certificate. */
  private record Idle(Object client, Route route, Connection connection, long since) {}

  /** The newest first. */
  private static final Deque<Idle> ALL = new ArrayDeque<>();

  private IdleConnections() {}

  static synchronized Optional<Connection> take(Object client, Route route) {
    long now = System.nanoTime();
    closeIf(idle -> now - idle.since > LIFE_NANOS);
    for (Iterator<Idle> each = ALL.iterator(); each.hasNext(); ) {
      Idle idle = each.next();
      if (idle.client.equals(client) && idle.route.equals(route)) {
        each.remove();
        return Optional.of(idle.connection);
      }
    }
    return Optional.empty();
  }

  static synchronized void keep(Object client, Route route, Connection connection) {
    ALL.addFirst(new Idle(client, route, connection, System.nanoTime()));
    if (ALL.size() > RequestThreads.most()) {
      ALL.removeLast().connection.close();
    }
  }

  static synchronized void closeAllOf(Object client) {
    closeIf(idle -> idle.client.equals(client));
  }

  private static void closeIf(Predicate<Idle> condition) {
    for (Iterator<Idle> each = ALL.iterator(); each.hasNext(); ) {
      Idle idle = each.next();
      if (condition.test(idle)) {
        each.remove();
        idle.connection.close();
      }
    }
  }
}
