package dev.once.core.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.once.core.remote.Address;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProxiesTest {
  private static Optional<String> proxyFor(String url, Map<String, String> variables)
      throws IOException {
    return new Proxies(variables).forUrl(URI.create(url).toURL()).map(Address::toString);
  }

  @Test
  void eachSchemeHasItsVariableAndLowerCaseWins() throws IOException {
    Map<String, String> variables =
        Map.of(
            "https_proxy",
            "me:p%40ss@a:1",
            "HTTPS_PROXY",
            "http://b:2",
            "ALL_PROXY",
            "socks5://c:3/");
    assertThat(proxyFor("https://cache.test", variables)).contains("http://a:1");
    assertThat(proxyFor("http://cache.test", variables)).contains("socks5://c:3");
    assertThatThrownBy(
            () -> proxyFor("http://cache.test", Map.of("http_proxy", "ftp://me:secret@a")))
        .hasMessageStartingWith("http_proxy must be")
        .hasMessageNotContaining("secret");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "* | a.test | true",
        "x, .corp.test | a.CORP.test | true",
        "corp.test | corp.test | true",
        "corp.test | notcorp.test | false",
        "a.test:80 | a.test | true",
        "a.test:81 | a.test | false",
        "10.0.0.0/8 | 10.9.8.7 | true",
        "10.0.0.0/8 | 11.0.0.1 | false",
        "10.0.0.0/x,0.0.1 | 127.0.0.1 | false",
        "::1 | [::1] | true",
      })
  void noProxyNamesDomainsAndAddresses(String list, String host, boolean direct)
      throws IOException {
    assertThat(proxyFor("http://" + host, Map.of("http_proxy", "p:1", "NO_PROXY", list)).isEmpty())
        .isEqualTo(direct);
  }
}
