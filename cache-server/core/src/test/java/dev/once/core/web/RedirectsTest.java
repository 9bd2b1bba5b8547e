package dev.once.core.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.once.core.store.StoreException;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Only works out the next request, and sends none. */
class RedirectsTest {
  private static WebRequest after(String url, int status, String location) throws StoreException {
    WebRequest first =
        WebRequest.of(URI.create(url), Map.of("key", "secret"), Optional.of(ByteString.EMPTY));
    return Redirects.next(first, first, status, location);
  }

  @ParameterizedTest
  @CsvSource({
    "http://a.test/x/y, 301, /z, PUT, http://a.test/z, true",
    "http://a.test/x/y, 302, z, PUT, http://a.test/x/z, true",
    "http://a.test/x/y, 303, ../z, GET, http://a.test/z, true",
    "http://a.test/x/y, 307, ?s=1, PUT, http://a.test/x/y?s=1, true",
    "http://a.test/x/y, 308, HTTP://A.test:80/a b|%41, PUT, HTTP://A.test:80/a%20b%7C%41, true",
    "http://a.test/x/y, 301, https://a.test/x/y, PUT, https://a.test/x/y, true",
    "http://a.test/x/y, 307, https://a.test:8443/y, PUT, https://a.test:8443/y, false",
    "http://a.test/x/y, 307, http://a.test:81/y, PUT, http://a.test:81/y, false",
    "https://a.test/x/y, 307, //b.test/y, PUT, https://b.test/y, false",
    "https://a.test/x/y, 302, https://a.test@b.test/, PUT, https://a.test@b.test/, false",
  })
  void onlyTheSameServerGetsTheCredentials(
      String url, int status, String location, String method, String target, boolean isTrusted)
      throws StoreException {
    WebRequest next = after(url, status, location);
    assertThat(next.method()).isEqualTo(method);
    assertThat(next.uri()).hasToString(target);
    assertThat(next.headers().containsKey("key")).isEqualTo(isTrusted);
  }

  @ParameterizedTest
  @CsvSource({
    "http://a.test/?signature, out of TLS",
    "https://localhost/, an upload to this machine's loopback",
    "file:///signature, to an address that is not a web server's",
    "https://b.test:99999/, to an address that is not a web server's",
    "https://b.test/%, to an address that is not a web server's",
  })
  void othersAreRefusedWithoutBeingQuoted(String location, String how) {
    assertThatThrownBy(() -> after("https://a.test/x", 307, location))
        .hasMessage("it redirects " + how);
  }
}
