package dev.once.core.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLEncoder;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;

class AddressProperties {
  @Property(tries = 500, seed = "1")
  void whatIsAcceptedCanBeRequested(
      @ForAll
          @Chars({'a', '1', ':', '/', '@', '%', '[', ']', '.', '_', '?', ' '})
          @StringLength(max = 12)
          String rest)
      throws IOException {
    Optional<Address> address = Address.parse("http://a" + rest, "http");
    if (address.isPresent()) {
      URL url = address.get().resolve("name").toURL();
      assertThat(url.getHost()).isEqualTo(address.get().host());
      assertThat(url.getUserInfo()).isNull();
      assertThat(url.getFile()).isEqualTo(address.get().path() + "/name");
    }
  }

  @Property(tries = 200, seed = "1")
  void anEncodedPasswordComesOutWhole(@ForAll @StringLength(max = 20) String password) {
    String encoded = URLEncoder.encode(password, UTF_8).replace("+", "%20");
    Address address = Address.parse("https://me:" + encoded + "@host/x/", "https").orElseThrow();
    assertThat(address.password()).isEqualTo(password);
    assertThat(address).hasToString("https://host/x");
  }
}
