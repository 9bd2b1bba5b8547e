package dev.once.core.web;

import com.google.protobuf.ByteString;
import dev.once.core.objects.Deadline;
import dev.once.core.remote.Address;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.wire.Tls;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import org.apache.hc.core5.http.ConnectionClosedException;
import org.apache.hc.core5.http.HttpException;
import org.jspecify.annotations.Nullable;

/**
 * Makes requests on the caller's thread, and follows no redirects. Java's own clients try only a
 * name's first address, lose the answer to a refused upload, and cannot be made to close their
 * connections. Whole client libraries take long to start, so only HttpCore's messages are used.
 */
public final class WebClient implements AutoCloseable {
  /**
   * A server may refuse an upload and hang up, and the answer can then be lost. A smaller body is
   * out before that, so it is spared the round trip of asking first.
   */
  private static final int LARGEST_UNASKED = 32 << 10;

  private final Proxies proxies;
  private final Tls tls;
  private final Set<Connection> busy = ConcurrentHashMap.newKeySet();

  /** Those that do not know {@code Expect: 100-continue}, and would keep each upload waiting. */
  private final Set<Route> notToAsk = ConcurrentHashMap.newKeySet();

  private @Nullable SSLSocketFactory sockets;
  private volatile boolean isRetired;
  private volatile boolean isClosed;

  public WebClient(Proxies proxies, Tls tls) {
    this.proxies = proxies;
    this.tls = tls;
  }

  /** Made at first need, since TLS takes long to load. */
  private synchronized SSLSocketFactory sockets() throws StoreException {
    try {
      if (sockets == null) {
        sockets =
            tls.equals(Tls.NONE)
                ? (SSLSocketFactory) SSLSocketFactory.getDefault()
                : ((JdkSslContext) tls.forClient().sslProvider(SslProvider.JDK).build())
                    .context()
                    .getSocketFactory();
      }
      return sockets;
    } catch (IOException e) {
      throw new StoreException(Kind.TLS, String.valueOf(e.getMessage()));
    }
  }

  /**
   * Loads what a request to this address will need, so that the server is not blamed for the time.
   */
  public void prepare(Address address) throws StoreException {
    if (address.isSecure()) {
      SSLSocketFactory unused = sockets();
    }
  }

  public WebResponse send(WebRequest request, Deadline deadline) throws IOException {
    Route route = new Route(Origin.of(request.uri()), proxies.forUrl(request.uri().toURL()));
    boolean asksFirst =
        request.body().orElse(ByteString.EMPTY).size() > LARGEST_UNASKED
            && !notToAsk.contains(route);
    try {
      WebResponse response = send(route, request, asksFirst, deadline);
      if (asksFirst && response.status() == 417) {
        notToAsk.add(route);
        return send(route, request, false, deadline);
      }
      return response;
    } catch (HttpException e) {
      // Its message would quote the answer.
      throw new StoreException(Kind.UNREACHABLE, "the answer is not HTTP");
    } catch (IOException e) {
      throw explain(e, deadline);
    }
  }

  /** The server may have closed an idle connection, with a 408 or without a word. */
  private WebResponse send(Route route, WebRequest request, boolean asksFirst, Deadline deadline)
      throws IOException, HttpException {
    Optional<Connection> idle = IdleConnections.take(this, route);
    if (idle.isPresent()) {
      try {
        WebResponse response = exchange(idle.get(), false, route, request, asksFirst, deadline);
        if (response.status() != 408) {
          return response;
        }
      } catch (IOException e) {
        if (isClosed || idle.get().wasAnswered() || e instanceof SocketTimeoutException) {
          throw e;
        }
      }
    }
    // Throws if the connection was closed because the time is up.
    deadline.received(0);
    Connection fresh = new Connection(route, deadline.longestWaitMillis());
    return exchange(fresh, route.server().isSecure(), route, request, asksFirst, deadline);
  }

  private WebResponse exchange(
      Connection connection,
      boolean needsTls,
      Route route,
      WebRequest request,
      boolean asksFirst,
      Deadline deadline)
      throws IOException, HttpException {
    busy.add(connection);
    deadline.onMiss(connection::close);
    try {
      if (needsTls) {
        connection.startTls(sockets(), deadline);
      }
      WebResponse response = connection.exchange(request, asksFirst, deadline);
      if (asksFirst && response.isSuccess() && !connection.wasContinued()) {
        notToAsk.add(route);
      }
      return response;
    } finally {
      deadline.onMiss(() -> {});
      busy.remove(connection);
      release(route, connection);
    }
  }

  private void release(Route route, Connection connection) {
    if (!connection.isReusable()) {
      connection.close();
      return;
    }
    IdleConnections.keep(this, route, connection);
    if (isRetired) {
      IdleConnections.closeAllOf(this);
    }
  }

  private static IOException explain(IOException failure, Deadline deadline) {
    if (failure instanceof StoreException || failure instanceof InvalidContentException) {
      return failure;
    } else if (failure instanceof SocketTimeoutException) {
      return deadline.missed();
    } else if (failure instanceof ConnectionClosedException) {
      return new StoreException(Kind.TRANSIENT, "the answer was cut short");
    }
    boolean isTls = failure instanceof SSLException && !(failure.getCause() instanceof IOException);
    String message = failure.getMessage();
    return new StoreException(
        isTls ? Kind.TLS : Kind.TRANSIENT, message == null ? "the connection was closed" : message);
  }

  /** Lets the requests that are under way end, and keeps no connection after them. */
  public void retire() {
    isRetired = true;
    IdleConnections.closeAllOf(this);
  }

  /** Breaks those off as well. */
  @Override
  public void close() {
    isClosed = true;
    retire();
    busy.forEach(Connection::close);
  }
}
