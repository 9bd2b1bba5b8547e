package dev.once.core.web;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.objects.Deadline;
import dev.once.core.objects.ObjectStorage;
import dev.once.core.remote.Address;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import dev.once.core.wire.Tls;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslProvider;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Authenticator;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URL;
import java.net.UnknownHostException;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes requests with Java's oldest client, which is ready in a fraction of the time that the
 * others take. It follows no redirects.
 */
public final class WebClient {
  private static final int MAX_ERROR_SIZE = 16 << 10;
  private static final int BUFFER_SIZE = 64 << 10;

  static {
    // Java would keep five connections for five seconds. S3 keeps its end for about twenty.
    System.setProperty("http.maxConnections", "256");
    System.setProperty("http.keepAlive.time.server", "15");
    // Java would not give a proxy its password for a tunnel, and would try a wrong one 20 times.
    System.setProperty("jdk.http.auth.tunneling.disabledSchemes", "");
    System.setProperty("http.maxRedirects", "3");
  }

  private final Proxies proxies;
  private final Tls tls;
  private @Nullable SSLSocketFactory sockets;

  /** Java shares a connection only among requests with the same one. */
  private final Map<Address, Authenticator> proxyLogins = new ConcurrentHashMap<>();

  public WebClient(Proxies proxies, Tls tls) {
    this.proxies = proxies;
    this.tls = tls;
  }

  /** Made at first need, since TLS takes long to load. Java shares connections by this object. */
  private synchronized SSLSocketFactory sockets() throws StoreException {
    try {
      if (sockets == null) {
        sockets =
            ((JdkSslContext) tls.forClient().sslProvider(SslProvider.JDK).build())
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
      SSLSocketFactory unused =
          tls.equals(Tls.NONE) ? HttpsURLConnection.getDefaultSSLSocketFactory() : sockets();
    }
  }

  public WebResponse get(URI uri, Map<String, String> headers, Deadline deadline)
      throws IOException {
    return send(uri, headers, Optional.empty(), deadline);
  }

  /** A PUT if there is a body, and otherwise a GET. */
  public WebResponse send(
      URI uri, Map<String, String> headers, Optional<ByteString> body, Deadline deadline)
      throws IOException {
    HttpURLConnection connection = open(uri, deadline.longestWaitMillis());
    deadline.onMiss(connection::disconnect);
    try {
      connection.setRequestProperty("Accept", "*/*");
      connection.setRequestProperty("User-Agent", "once");
      headers.forEach(connection::setRequestProperty);
      if (body.isPresent()) {
        connection.setRequestMethod("PUT");
        connection.setRequestProperty("Content-Type", "application/octet-stream");
        connection.setDoOutput(true);
        body.get().writeTo(connection.getOutputStream());
      }
      return receive(connection, deadline);
    } catch (IOException e) {
      connection.disconnect();
      throw explain(e, uri.toURL(), deadline);
    }
  }

  /** A connection that has yet to be made, for a library that makes its own requests. */
  public HttpURLConnection open(URI uri, int timeoutMillis) throws IOException {
    URL url = uri.toURL();
    Optional<Address> proxy = proxies.forUrl(url);
    HttpURLConnection connection =
        (HttpURLConnection) url.openConnection(proxy.map(WebClient::route).orElse(Proxy.NO_PROXY));
    connection.setConnectTimeout(timeoutMillis);
    connection.setReadTimeout(timeoutMillis);
    connection.setInstanceFollowRedirects(false);
    proxy
        .filter(address -> !address.user().isEmpty())
        .ifPresent(
            address ->
                connection.setAuthenticator(
                    proxyLogins.computeIfAbsent(address, WebClient::login)));
    if (connection instanceof HttpsURLConnection secure && !tls.equals(Tls.NONE)) {
      secure.setSSLSocketFactory(sockets());
    }
    return connection;
  }

  private static Proxy route(Address proxy) {
    boolean isHttp = proxy.scheme().equals("http");

    return new Proxy(
        isHttp ? Proxy.Type.HTTP : Proxy.Type.SOCKS,
        InetSocketAddress.createUnresolved(proxy.host(), proxy.portOr(isHttp ? 80 : 1080)));
  }

  private static Authenticator login(Address proxy) {
    return new Authenticator() {
      @Override
      protected @Nullable PasswordAuthentication getPasswordAuthentication() {
        return getRequestorType() == RequestorType.PROXY
            ? new PasswordAuthentication(
                proxy.user().split(":", 2)[0], proxy.password().toCharArray())
            : null;
      }
    };
  }

  private static WebResponse receive(HttpURLConnection connection, Deadline deadline)
      throws IOException {
    int status = connection.getResponseCode();
    if (status < 0) {
      throw new StoreException(Kind.UNREACHABLE, "the answer is not HTTP");
    }
    Instant arrival = Instant.now();
    Map<String, String> headers = new HashMap<>();
    connection
        .getHeaderFields()
        .forEach(
            (name, values) -> {
              if (name != null) {
                headers.put(name.toLowerCase(Locale.ROOT), String.valueOf(values.get(0)));
              }
            });
    boolean isError = status >= HttpURLConnection.HTTP_BAD_REQUEST;
    int limit = isError ? MAX_ERROR_SIZE : ObjectStorage.MAX_SIZE;
    long length = connection.getContentLengthLong();
    ByteString body = ByteString.EMPTY;
    try (InputStream in = isError ? connection.getErrorStream() : connection.getInputStream()) {
      if (in != null) {
        body = read(in, length < 0 || length > limit ? -1 : (int) length, limit, deadline);
      }
    }
    if (!isError && body.size() > limit) {
      throw new InvalidContentException("the answer is larger than any of Once's objects");
    }
    return new WebResponse(status, headers, body, arrival);
  }

  /** Stops a byte past the limit. The length is -1 if it is not known. */
  private static ByteString read(InputStream in, int length, int limit, Deadline deadline)
      throws IOException {
    byte[] content = new byte[length < 0 ? Math.min(BUFFER_SIZE, limit) : length + 1];
    int size = 0;
    for (int count;
        size <= limit && (count = in.read(content, size, content.length - size)) >= 0; ) {
      deadline.received(count);
      size += count;
      if (size == content.length) {
        content = Arrays.copyOf(content, Math.min(2 * size, limit + 1));
      }
    }
    if (size < length) {
      throw new EOFException("the answer was cut short");
    }
    return UnsafeByteOperations.unsafeWrap(content, 0, size);
  }

  private IOException explain(IOException failure, URL url, Deadline deadline)
      throws StoreException {
    if (failure instanceof StoreException || failure instanceof InvalidContentException) {
      return failure;
    }
    if (failure instanceof SocketTimeoutException) {
      return deadline.missed();
    }
    String message = String.valueOf(failure.getMessage());
    Optional<Address> proxy = proxies.forUrl(url);
    if (failure instanceof UnknownHostException
        || failure instanceof ConnectException
        || failure instanceof NoRouteToHostException
        || message.startsWith("Unable to tunnel")) {
      String cause = failure instanceof UnknownHostException ? "the name is not known" : message;
      return proxy.isPresent()
          ? new StoreException(Kind.PROXY, "the proxy " + proxy.get() + ": " + cause)
          : new StoreException(Kind.UNREACHABLE, url.getAuthority() + ": " + cause);
    }
    boolean isTls = failure instanceof SSLException && !(failure.getCause() instanceof IOException);
    // Java's message for a status that it does not expect has the address, with any signature in
    // it.
    return new StoreException(
        isTls ? Kind.TLS : Kind.TRANSIENT, message.replace(url.toString(), url.getAuthority()));
  }
}
