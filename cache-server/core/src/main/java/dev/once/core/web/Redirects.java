package dev.once.core.web;

import com.google.common.net.PercentEscaper;
import dev.once.core.objects.Deadline;
import dev.once.core.store.StoreException;
import dev.once.core.store.StoreException.Kind;
import java.io.IOException;
import java.net.MalformedURLException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Follows redirects as RFC 9110 says. A request's headers are credentials, and stay at home. */
public final class Redirects {
  private static final int MOST = 10;
  private static final int SEE_OTHER = 303;
  private static final Set<Integer> STATUSES = Set.of(301, 302, SEE_OTHER, 307, 308);

  /** Servers put spaces and the like in a location, which browsers and curl then escape. */
  private static final PercentEscaper STRAY = new PercentEscaper("-._~:/?#[]@!$&'()*+,;=%", false);

  private Redirects() {}

  /** Artifactory, for one, sends downloads on to a bucket. */
  public static WebResponse follow(WebClient web, WebRequest first, Deadline deadline)
      throws IOException {
    WebRequest request = first;
    for (int hops = 0; hops <= MOST; hops++) {
      WebResponse response = web.send(request, deadline);
      Optional<String> location = response.header("location");
      if (location.isEmpty() || !STATUSES.contains(response.status())) {
        return response;
      }
      request = next(first, request, response.status(), location.get());
    }
    throw refusal("more than " + MOST + " times");
  }

  /** No message quotes the location, which may be signed. */
  static WebRequest next(WebRequest first, WebRequest last, int status, String location)
      throws StoreException {
    try {
      URI uri = resolve(last.uri(), location);
      Origin from = Origin.of(last.uri());
      Origin to = Origin.of(uri);
      if (from.isSecure() && !to.isSecure()) {
        throw refusal("out of TLS");
      } else if (to.isLoopback() && !from.isLoopback() && last.body().isPresent()) {
        throw refusal("an upload to this machine's loopback");
      }
      return WebRequest.of(
          uri,
          isHome(Origin.of(first.uri()), to) ? first.headers() : Map.of(),
          status == SEE_OTHER ? Optional.empty() : last.body());
    } catch (IllegalArgumentException | MalformedURLException e) {
      throw refusal("to an address that is not a web server's");
    }
  }

  private static URI resolve(URI base, String location) {
    // A header's bytes are read as Latin-1.
    String text =
        STRAY.escape(
            new String(location.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8));
    // Java follows an older standard, by which a bare query would lose the file's name.
    return base.resolve(text.startsWith("?") ? base.getRawPath() + text : text);
  }

  /** A server may also send us on to its own port for TLS. */
  private static boolean isHome(Origin home, Origin other) {
    return other.host().equalsIgnoreCase(home.host())
        && (other.isSecure() == home.isSecure()
            ? other.port() == home.port()
            : other.isSecure() && other.hasUsualPort() && home.hasUsualPort());
  }

  private static StoreException refusal(String how) {
    return new StoreException(Kind.ADDRESS, "it redirects " + how);
  }
}
