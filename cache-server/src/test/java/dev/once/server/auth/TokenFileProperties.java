package dev.once.server.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.core.wire.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TokenFileProperties {
  @Property(tries = 200, seed = "1")
  void anyLabelIsKeptOrRefused(
      @ForAll String label, @ForAll TokenRole role, @ForAll boolean revoked) throws IOException {
    Token token;
    try {
      token = new Token(label, Secrets.hash(label), role, "a/b", "", "2026-01-01", revoked);
    } catch (IllegalArgumentException e) {
      assertThat(e).hasMessageContaining("a label has");
      return;
    }
    Path file = Path.of("target/tokens.toml");
    Files.deleteIfExists(file);
    TokenFile.edit(file, none -> List.of(token));
    assertThat(TokenFile.read(file)).containsExactly(token);
  }
}
