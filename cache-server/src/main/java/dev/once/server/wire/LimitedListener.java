package dev.once.server.wire;

import dev.once.server.store.RefusedException;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.net.SocketAddress;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;

/** A listening socket that closes connections beyond a limit as they arrive. */
public final class LimitedListener extends NioServerSocketChannel {
  public static final int MAX_CONNECTIONS = 4096;

  private final AtomicInteger open = new AtomicInteger();
  private final BiConsumer<RefusedException, SocketAddress> onRefusal;

  public LimitedListener(BiConsumer<RefusedException, SocketAddress> onRefusal) {
    this.onRefusal = onRefusal;
  }

  @Override
  protected int doReadMessages(List<Object> accepted) throws Exception {
    if (super.doReadMessages(accepted) == 0) {
      return 0;
    }
    io.netty.channel.Channel connection =
        (io.netty.channel.Channel) accepted.get(accepted.size() - 1);
    if (open.get() >= MAX_CONNECTIONS) {
      accepted.remove(accepted.size() - 1);
      onRefusal.accept(
          new RefusedException(
              RefusedException.Kind.BUSY, "there are " + MAX_CONNECTIONS + " connections already"),
          connection.remoteAddress());
      connection.unsafe().closeForcibly();
      return 0;
    }
    open.incrementAndGet();
    connection.closeFuture().addListener(closed -> open.decrementAndGet());
    return 1;
  }
}
