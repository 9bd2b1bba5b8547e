package dev.once.core.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.core.store.Sha256;
import java.util.Collection;
import java.util.HexFormat;

/** How a token's secret is named without being shown. */
public final class Secrets {
  private static final int ID_LENGTH = 12;

  /** A shorter one turns up in other text by chance, and hiding it there would give it away. */
  private static final int SHORTEST_HIDDEN = 6;

  private Secrets() {}

  /** SHA-256, in hex. */
  public static String hash(String secret) {
    return HexFormat.of().formatHex(Sha256.of(secret.getBytes(UTF_8)));
  }

  /** Names a token in public. */
  public static String idOf(String secret) {
    return idIn(hash(secret));
  }

  public static String idIn(String hash) {
    return hash.substring(0, ID_LENGTH);
  }

  /** The text without any of the secrets. */
  public static String hide(String text, Collection<String> secrets) {
    String hidden = text;
    for (String secret : secrets) {
      if (secret.length() >= SHORTEST_HIDDEN) {
        hidden = hidden.replace(secret, "(hidden)");
      }
    }
    return hidden;
  }
}
