package dev.once.core.web;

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
 * An address such as {@code https://user:password@host:8443/path}.
 *
 * @param port 0 if it has none
 * @param path as it was spelt, without a final slash
 * @param user what it has before the "@", decoded
 */
public record WebAddress(String scheme, String host, int port, String path, String user) {
  private static final int MAX_LENGTH = 10_000;
  private static final Pattern FORM =
      Pattern.compile(
          "([a-zA-Z][a-zA-Z0-9]*)://(?:([!-~&&[^/?#]]*)@)?(\\[[0-9a-fA-F:.]+]|[\\w.-]+)"
              + "(?::([1-9]\\d{0,4}))?(/[\\w.~!$&'()*+;=:%/-]*)?");

  /** Empty unless the text is an address with one of these schemes. */
  public static Optional<WebAddress> parse(String text, String... schemes) {
    Matcher parts = FORM.matcher(text.strip());
    if (text.length() > MAX_LENGTH || !parts.matches()) {
      return Optional.empty();
    }
    try {
      WebAddress address =
          new WebAddress(
              parts.group(1).toLowerCase(Locale.ROOT),
              parts.group(3),
              parts.group(4) == null ? 0 : Integer.parseInt(parts.group(4)),
              CharMatcher.is('/').trimTrailingFrom(Strings.nullToEmpty(parts.group(5))),
              URLDecoder.decode(Strings.nullToEmpty(parts.group(2)).replace("+", "%2B"), UTF_8));
      URI unused = address.resolve("");
      return Optional.of(address)
          .filter(valid -> valid.port <= 0xffff && List.of(schemes).contains(valid.scheme));
    } catch (IllegalArgumentException malformed) {
      return Optional.empty();
    }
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
    return scheme + "://" + host + (port == 0 ? "" : ":" + port) + path;
  }
}
