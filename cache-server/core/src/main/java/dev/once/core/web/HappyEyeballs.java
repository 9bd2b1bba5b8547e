package dev.once.core.web;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.IOUtils;

/**
 * Connects to whichever address of a name answers first, after RFC 8305. An address that is silent
 * costs a moment, and one that is merely far away still has the whole timeout.
 */
final class HappyEyeballs {
  private static final long HEAD_START_NANOS = MILLISECONDS.toNanos(250);

  private final Deque<InetAddress> untried;
  private final int port;
  private final List<SocketChannel> attempts = new ArrayList<>();
  private long nextStart = System.nanoTime();
  private String lastFailure = "";

  private HappyEyeballs(List<InetAddress> addresses, int port) {
    untried = alternate(addresses);
    this.port = port;
  }

  static Socket connect(List<InetAddress> addresses, int port, int timeoutMillis)
      throws IOException {
    HappyEyeballs race = new HappyEyeballs(addresses, port);
    try {
      SocketChannel winner;
      // A channel cannot block while a selector has it.
      try (Selector selector = Selector.open()) {
        winner = race.run(selector, System.nanoTime() + MILLISECONDS.toNanos(timeoutMillis));
      }
      winner.configureBlocking(true);
      race.attempts.remove(winner);
      return winner.socket();
    } finally {
      race.attempts.forEach(IOUtils::closeQuietly);
    }
  }

  /** The families take turns, since a machine often has no route for a whole one. */
  static Deque<InetAddress> alternate(List<InetAddress> addresses) {
    Deque<InetAddress> first = new ArrayDeque<>();
    Deque<InetAddress> second = new ArrayDeque<>();
    for (InetAddress address : addresses) {
      (address.getAddress().length == addresses.get(0).getAddress().length ? first : second)
          .add(address);
    }
    Deque<InetAddress> mixed = new ArrayDeque<>();
    while (mixed.size() < addresses.size()) {
      Optional.ofNullable(first.poll()).ifPresent(mixed::add);
      Optional.ofNullable(second.poll()).ifPresent(mixed::add);
    }
    return mixed;
  }

  private SocketChannel run(Selector selector, long end) throws IOException {
    while (!untried.isEmpty() || !attempts.isEmpty()) {
      long now = System.nanoTime();
      if (Thread.currentThread().isInterrupted()) {
        throw new InterruptedIOException();
      } else if (end - now <= 0) {
        throw new SocketTimeoutException();
      } else if (!untried.isEmpty() && nextStart - now <= 0) {
        nextStart = now + HEAD_START_NANOS;
        start(untried.remove(), selector);
      } else {
        long wait = untried.isEmpty() ? end - now : Math.min(end - now, nextStart - now);
        selector.select(key -> {}, 1 + NANOSECONDS.toMillis(wait));
      }
      for (SocketChannel attempt : List.copyOf(attempts)) {
        try {
          if (attempt.finishConnect()) {
            return attempt;
          }
        } catch (IOException e) {
          drop(attempt, String.valueOf(e.getMessage()));
        }
      }
    }
    throw new ConnectException(lastFailure);
  }

  private void start(InetAddress address, Selector selector) throws IOException {
    SocketChannel attempt = SocketChannel.open();
    attempts.add(attempt);
    try {
      attempt.configureBlocking(false).register(selector, SelectionKey.OP_CONNECT);
      attempt.connect(new InetSocketAddress(address, port));
    } catch (IOException e) {
      drop(attempt, String.valueOf(e.getMessage()));
    } catch (UnsupportedAddressTypeException e) {
      drop(attempt, lastFailure.isEmpty() ? "this machine has no IPv6" : lastFailure);
    }
  }

  private void drop(SocketChannel attempt, String cause) {
    attempts.remove(attempt);
    IOUtils.closeQuietly(attempt);
    lastFailure = cause;
    nextStart = System.nanoTime();
  }
}
