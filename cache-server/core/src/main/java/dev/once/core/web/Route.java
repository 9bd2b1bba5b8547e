package dev.once.core.web;

import dev.once.core.remote.Address;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The way to a server. */
record Route(Origin server, Optional<Address> proxy) {
  boolean hasHttpProxy() {
    return proxy.isPresent() && proxy.get().scheme().equals("http");
  }

  /** Whether the requests themselves are addressed to a proxy. With TLS it only gives a tunnel. */
  boolean isForwarded() {
    return hasHttpProxy() && !server.isSecure();
  }

  Map<String, String> proxyHeaders() {
    return proxy.isEmpty() || proxy.get().user().isEmpty()
        ? Map.of()
        : Map.of("Proxy-Authorization", proxy.get().basicAuthorization());
  }

  /** To an HTTP proxy, or else to the server. */
  Socket connect(int timeoutMillis) throws IOException {
    try {
      if (proxy.isPresent() && !hasHttpProxy()) {
        return throughSocks(proxy.get(), timeoutMillis);
      }
      return HappyEyeballs.connect(
          List.of(InetAddress.getAllByName(proxy.isEmpty() ? server.host() : proxy.get().host())),
          proxy.isEmpty() ? server.port() : proxy.get().portOr(80),
          timeoutMillis);
    } catch (InterruptedIOException timeout) {
      throw timeout;
    } catch (UnknownHostException e) {
      throw failure("the name is not known");
    } catch (IOException e) {
      throw failure(String.valueOf(e.getMessage()));
    }
  }

  private Socket throughSocks(Address socks, int timeoutMillis) throws IOException {
    Socket socket =
        new Socket(
            new Proxy(Proxy.Type.SOCKS, new InetSocketAddress(socks.host(), socks.portOr(1080))));
    try {
      socket.connect(
          InetSocketAddress.createUnresolved(server.bareHost(), server.port()), timeoutMillis);
      return socket;
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  StoreException failure(String cause) {
    return proxy.isPresent()
        ? new StoreException(Kind.PROXY, "the proxy " + proxy.get() + ": " + cause)
        : new StoreException(Kind.UNREACHABLE, server + ": " + cause);
  }
}
