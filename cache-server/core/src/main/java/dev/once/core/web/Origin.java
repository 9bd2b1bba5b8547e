package dev.once.core.web;

import com.google.common.base.Ascii;
import dev.once.core.remote.Address;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;

/**
 * The server of an address.
 *
 * @param host with its brackets if it is an IPv6 address
 */
record Origin(boolean isSecure, String host, int port) {
  static Origin of(URI uri) throws MalformedURLException {
    // URI finds no host in a name with an underscore.
    URL url = uri.toURL();
    int port = url.getPort() < 0 ? url.getDefaultPort() : url.getPort();
    if (!url.getProtocol().matches("https?") || url.getHost().isEmpty() || port > 0xffff) {
      throw new MalformedURLException("the address is not that of a web server");
    }
    return new Origin(url.getProtocol().equals("https"), url.getHost(), port);
  }

  String bareHost() {
    return host.replace("[", "").replace("]", "");
  }

  boolean hasUsualPort() {
    return port == (isSecure ? 443 : 80);
  }

  boolean isLoopback() {
    return new Address("", Ascii.toLowerCase(host), port, "", "").isLoopback();
  }

  /** As the header {@code Host} has it, and so as it is signed. */
  @Override
  public String toString() {
    return hasUsualPort() ? host : host + ":" + port;
  }
}
