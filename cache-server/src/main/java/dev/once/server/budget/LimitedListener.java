package dev.once.server.budget;

import dev.once.core.store.StoreException;
import io.netty.channel.Channel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.net.SocketAddress;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * A listening socket that bounds its connections. A new one takes the place of the oldest that has
 * shown no token, or else of the one that has been idle longest, so those cannot shut others out.
 */
public final class LimitedListener extends NioServerSocketChannel {
  private static final int MAX_CONNECTIONS = 4096;
  private static final int MAX_STRANGERS = 1024;

  private final BiConsumer<StoreException, SocketAddress> onRefusal;

  /** The oldest first. */
  private final Set<ClientConnection> strangers = new LinkedHashSet<>();

  private final Set<ClientConnection> admitted = new HashSet<>();

  public LimitedListener(BiConsumer<StoreException, SocketAddress> onRefusal) {
    this.onRefusal = onRefusal;
  }

  @Override
  protected int doReadMessages(List<Object> accepted) throws Exception {
    if (super.doReadMessages(accepted) == 0) {
      return 0;
    }
    Channel channel = (Channel) accepted.get(accepted.size() - 1);
    if (!makeRoom()) {
      accepted.remove(accepted.size() - 1);
      refuse(channel, "there are " + MAX_CONNECTIONS + " connections already");
      channel.unsafe().closeForcibly();
      return 0;
    }
    ClientConnection connection = ClientConnection.attach(channel, System::nanoTime, this::admit);
    add(connection);
    channel.closeFuture().addListener(closed -> remove(connection));
    return 1;
  }

  private synchronized boolean makeRoom() {
    boolean tooManyStrangers = strangers.size() >= MAX_STRANGERS;
    if (!tooManyStrangers && strangers.size() + admitted.size() < MAX_CONNECTIONS) {
      return true;
    }
    // A few strangers are only the clients that have just come.
    Optional<ClientConnection> leaving =
        strangers.size() >= MAX_STRANGERS / 4
            ? oldestStranger()
            : longestIdle().or(this::oldestStranger);
    leaving.ifPresent(
        connection -> {
          remove(connection);
          refuse(connection.channel, "there are too many connections, and this one was not in use");
          connection.close();
        });
    return leaving.isPresent();
  }

  private Optional<ClientConnection> oldestStranger() {
    return strangers.stream().filter(connection -> connection.channel.isRegistered()).findFirst();
  }

  private Optional<ClientConnection> longestIdle() {
    return admitted.stream()
        .filter(connection -> connection.jobs.get() == 0)
        .min(Comparator.comparingLong(connection -> connection.usedAt));
  }

  private void refuse(Channel channel, String reason) {
    onRefusal.accept(new StoreException(StoreException.Kind.BUSY, reason), channel.remoteAddress());
  }

  private synchronized void add(ClientConnection connection) {
    strangers.add(connection);
  }

  private synchronized void admit(ClientConnection connection) {
    if (strangers.remove(connection)) {
      admitted.add(connection);
    }
  }

  private synchronized void remove(ClientConnection connection) {
    strangers.remove(connection);
    admitted.remove(connection);
  }
}
