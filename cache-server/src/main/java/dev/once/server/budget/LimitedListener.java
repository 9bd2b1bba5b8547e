package dev.once.server.budget;

import dev.once.core.store.RefusedException;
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

  private final BiConsumer<RefusedException, SocketAddress> onRefusal;

  /** The oldest first. */
  private final Set<Link> strangers = new LinkedHashSet<>();

  private final Set<Link> admitted = new HashSet<>();

  public LimitedListener(BiConsumer<RefusedException, SocketAddress> onRefusal) {
    this.onRefusal = onRefusal;
  }

  @Override
  protected int doReadMessages(List<Object> accepted) throws Exception {
    if (super.doReadMessages(accepted) == 0) {
      return 0;
    }
    Channel connection = (Channel) accepted.get(accepted.size() - 1);
    if (!makeRoom()) {
      accepted.remove(accepted.size() - 1);
      refuse(connection, "there are " + MAX_CONNECTIONS + " connections already");
      connection.unsafe().closeForcibly();
      return 0;
    }
    Link link = Link.attach(connection, this::admit);
    add(link);
    connection.closeFuture().addListener(closed -> remove(link));
    return 1;
  }

  private synchronized boolean makeRoom() {
    boolean tooManyStrangers = strangers.size() >= MAX_STRANGERS;
    if (!tooManyStrangers && strangers.size() + admitted.size() < MAX_CONNECTIONS) {
      return true;
    }
    // A few strangers are only the clients that have just come.
    Optional<Link> leaving =
        strangers.size() >= MAX_STRANGERS / 4
            ? oldestStranger()
            : longestIdle().or(this::oldestStranger);
    leaving.ifPresent(
        link -> {
          remove(link);
          refuse(link.channel, "there are too many connections, and this one was not in use");
          link.close();
        });
    return leaving.isPresent();
  }

  private Optional<Link> oldestStranger() {
    return strangers.stream().filter(link -> link.channel.isRegistered()).findFirst();
  }

  private Optional<Link> longestIdle() {
    return admitted.stream()
        .filter(link -> link.jobs.get() == 0)
        .min(Comparator.comparingLong(link -> link.usedAt));
  }

  private void refuse(Channel connection, String reason) {
    onRefusal.accept(
        new RefusedException(RefusedException.Kind.BUSY, reason), connection.remoteAddress());
  }

  private synchronized void add(Link link) {
    strangers.add(link);
  }

  private synchronized void admit(Link link) {
    if (strangers.remove(link)) {
      admitted.add(link);
    }
  }

  private synchronized void remove(Link link) {
    strangers.remove(link);
    admitted.remove(link);
  }
}
