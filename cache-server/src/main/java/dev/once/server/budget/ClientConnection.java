package dev.once.server.budget;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.util.AttributeKey;
import java.net.InetSocketAddress;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** One client's connection: whether it has been admitted, is in use, and is moving. */
public final class ClientConnection extends ChannelDuplexHandler {
  /** Less than this is no progress, or a trickle could hold memory for ever. */
  static final int PROGRESS = 16 << 10;

  /** Of answers that a client without a token has not read. */
  private static final int MAX_UNREAD = 128 << 10;

  private static final AttributeKey<ClientConnection> KEY =
      AttributeKey.valueOf(ClientConnection.class, "link");

  final Channel channel;
  final AtomicInteger jobs = new AtomicInteger();
  volatile long usedAt;
  volatile long movedAt;
  private final LongSupplier nanos;
  private final Consumer<ClientConnection> onAdmission;
  private boolean admitted;
  private long unnoted;

  private ClientConnection(
      Channel channel, LongSupplier nanos, Consumer<ClientConnection> onAdmission) {
    this.channel = channel;
    this.nanos = nanos;
    usedAt = nanos.getAsLong();
    movedAt = usedAt;
    this.onAdmission = onAdmission;
  }

  static ClientConnection attach(
      Channel channel, LongSupplier nanos, Consumer<ClientConnection> onAdmission) {
    ClientConnection connection = new ClientConnection(channel, nanos, onAdmission);
    channel.attr(KEY).set(connection);
    channel.pipeline().addFirst(connection);
    return connection;
  }

  /** The channel must have come from a {@link LimitedListener}. */
  public static ClientConnection of(Channel channel) {
    return requireNonNull(channel.attr(KEY).get());
  }

  String host() {
    return channel.remoteAddress() instanceof InetSocketAddress address
        ? address.getHostString()
        : "";
  }

  /** The authenticator has let one of its calls in. */
  void admit() {
    if (!admitted) {
      admitted = true;
      onAdmission.accept(this);
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    count(message);
    context.fireChannelRead(message);
  }

  /** Both fronts write more only as the socket drains, so what they write is what has moved. */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The promise is told.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    count(message);
    context.write(message, promise);
    if (!admitted && channel.isActive() && channel.bytesBeforeWritable() > MAX_UNREAD) {
      close();
    }
  }

  private void count(Object message) {
    unnoted += message instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
    if (unnoted >= PROGRESS) {
      unnoted = 0;
      movedAt = nanos.getAsLong();
    }
  }

  /** From the socket's end, since HTTP/2 and TLS would first wait to say goodbye. */
  public void close() {
    channel.eventLoop().execute(() -> channel.unsafe().close(channel.voidPromise()));
  }
}
