package dev.once.tools.process;

import dev.once.core.store.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;

/** Passes TCP connections on to a loopback port, and can delay them or let nothing through. */
public final class Relay implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 1000, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool(Threads.named("relay"));
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final int target;
  private final long delayNanos;
  private volatile boolean cut;

  public Relay(int target, Duration roundTrip) throws IOException {
    this.target = target;
    delayNanos = roundTrip.toNanos() / 2;
    threads.execute(this::acceptAll);
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** While it is cut, both ends hear nothing and get no error. */
  public void setCut(boolean cut) {
    this.cut = cut;
  }

  private void acceptAll() {
    while (!listener.isClosed()) {
      try {
        connect(listener.accept());
      } catch (IOException e) {
        // The client sees its connection closed, as it would without the relay.
      }
    }
  }

  private void connect(Socket client) throws IOException {
    try {
      Socket server = new Socket(InetAddress.getLoopbackAddress(), target);
      sockets.addAll(List.of(client, server));
      // TCP's own handshake would have taken a round trip.
      threads.execute(() -> pump(client, server, System.nanoTime() + 3 * delayNanos));
      threads.execute(() -> pump(server, client, System.nanoTime()));
    } catch (IOException e) {
      client.close();
    }
  }

  private void pump(Socket from, Socket to, long notBefore) {
    ExecutorService sender = Executors.newSingleThreadExecutor(Threads.named("relay"));
    try {
      to.setTcpNoDelay(true);
      byte[] buffer = new byte[1 << 16];
      for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
        byte[] data = Arrays.copyOf(buffer, count);
        long due = Math.max(notBefore, System.nanoTime() + delayNanos);
        sender.execute(() -> deliver(to, data, due));
      }
    } catch (IOException e) {
      // The other end is closed too, below.
    }
    sender.execute(() -> close(to));
    sender.shutdown();
  }

  private void deliver(Socket to, byte[] data, long due) {
    while ((cut && !to.isClosed()) || System.nanoTime() < due) {
      LockSupport.parkNanos(cut ? 10_000_000 : due - System.nanoTime());
    }
    try {
      to.getOutputStream().write(data);
    } catch (IOException e) {
      close(to);
    }
  }

  private void close(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException e) {
      // Nothing more can be done with it.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    sockets.forEach(this::close);
  }
}
