package dev.once.core.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import java.net.URI;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An address such as {@code https://user:password@host:8443/path}. Those of servers, storage,
 * proxies, etcd and listening sockets are all parsed here.
 *
 * @param port {@link #NO_PORT} if it has none
 * @param path as it was spelt, without a final slash
 * @param user what it has before the "@", decoded
 */
public record Address(String scheme, String host, int port, String path, String user) {
  public static final int NO_PORT = -1;

  private static final int MAX_LENGTH = 10_000;
  private static final Pattern FORM =
      Pattern.compile(
          "(?<scheme>[a-zA-Z][a-zA-Z0-9]*)://(?:(?<user>[!-~&&[^/?#]]*)@)?"
              + "(?<host>\\[[0-9a-fA-F:.]+(?:%[\\w.-]+)?]|[\\w.-]+)(?::(?<port>\\d{1,5}))?"
              + "(?<path>/[\\w.~!$&'()*+;=:%/-]*)?");

  /** Empty unless the text is an address to connect to, with one of these schemes. */
  public static Optional<Address> parse(String text, String... schemes) {
    return match(text)
        .filter(address -> List.of(schemes).contains(address.scheme) && address.canBeRequested());
  }

  /** Only {@code SCHEME://HOST:PORT}. */
  public static Optional<Address> parseServer(String text, String... schemes) {
    return parse(text, schemes).filter(Address::isHostAndPort);
  }

  /** {@code HOST:PORT}, where the port may be 0, and an IPv6 host may name its interface. */
  public static Optional<Address> parseListening(String text) {
    return match("tcp://" + text).filter(Address::isHostAndPort);
  }

  /** The service behind a bucket, which is told who calls in other ways. */
  public static Optional<Address> parseEndpoint(String text) {
    return parse(text, "http", "https").filter(address -> address.user.isEmpty());
  }

  private static Optional<Address> match(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (text.length() > MAX_LENGTH || !parts.matches()) {
      return Optional.empty();
    }
    try {
      return Optional.of(
              new Address(
                  parts.group("scheme").toLowerCase(Locale.ROOT),
                  parts.group("host"),
                  parts.group("port") == null ? NO_PORT : Integer.parseInt(parts.group("port")),
                  CharMatcher.is('/').trimTrailingFrom(Strings.nullToEmpty(parts.group("path"))),
                  URLDecoder.decode(
                      Strings.nullToEmpty(parts.group("user")).replace("+", "%2B"), UTF_8)))
          .filter(address -> address.port <= 0xffff);
    } catch (IllegalArgumentException badEscape) {
      return Optional.empty();
    }
  }

  private boolean canBeRequested() {
    try {
      URI unused = resolve("");
      return port != 0 && !host.contains("%");
    } catch (IllegalArgumentException malformed) {
      return false;
    }
  }

  private boolean isHostAndPort() {
    return port != NO_PORT && path.isEmpty() && user.isEmpty();
  }

  /** Whether it is reached with TLS: https, grpcs or reapis. */
  public boolean isSecure() {
    return scheme.endsWith("s");
  }

  public int portOr(int usual) {
    return port == NO_PORT ? usual : port;
  }

  /** The name must be encoded already. */
  public URI resolve(String name) {
    return URI.create(this + "/" + name);
  }

  public String password() {
    return user.substring(user.indexOf(':') + 1);
  }

  /** The value of a header that gives the user and the password. */
  public String basicAuthorization() {
    return "Basic "
        + Base64.getEncoder()
            .encodeToString((user.contains(":") ? user : user + ":").getBytes(UTF_8));
  }

  public boolean isLoopback() {
    return host.matches("localhost|127(\\.\\d+){3}|\\[::1]");
  }

  /** Without the user and the password. */
  @Override
  public String toString() {
    return scheme + "://" + host + (port == NO_PORT ? "" : ":" + port) + path;
  }
}
