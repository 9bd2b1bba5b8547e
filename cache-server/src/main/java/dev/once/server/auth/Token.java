package dev.once.server.auth;

import dev.once.core.text.Printable;
import dev.once.core.wire.Names;
import dev.once.core.wire.Secrets;
import java.security.SecureRandom;
import java.util.HexFormat;

/**
 * What is kept of a token.
 *
 * @param sha256 of the secret, in hex. A secret is 256 random bits, so a slow hash would add
 *     nothing.
 * @param created a date, for people
 */
public record Token(
    String label,
    String sha256,
    TokenRole role,
    String namespace,
    String scope,
    String created,
    boolean revoked) {
  private static final int MAX_LABEL = 100;

  public Token {
    if (label.isBlank() || label.length() > MAX_LABEL || !Printable.of(label).equals(label)) {
      throw new IllegalArgumentException(
          "a label has from 1 to " + MAX_LABEL + " printable characters");
    }
    if (!sha256.matches("[0-9a-f]{64}")) {
      throw new IllegalArgumentException("sha256 must be 64 hexadecimal digits");
    }
    if (!Names.isValid(namespace) || !Names.isValid(scope)) {
      throw new IllegalArgumentException(
          "a " + (Names.isValid(scope) ? "namespace" : "scope") + " has " + Names.ALLOWED);
    }
    if (role == TokenRole.ADMIN && !scope.isEmpty()) {
      throw new IllegalArgumentException(
          "a token with a scope is untrusted, so it cannot have the role admin");
    }
  }

  public static String newSecret() {
    byte[] random = new byte[32];
    new SecureRandom().nextBytes(random);
    return "once_" + HexFormat.of().formatHex(random);
  }

  public String id() {
    return Secrets.idIn(sha256);
  }

  boolean isCalled(String idOrLabel) {
    return id().equals(idOrLabel) || label.equals(idOrLabel);
  }

  Token revoke() {
    return new Token(label, sha256, role, namespace, scope, created, true);
  }
}
