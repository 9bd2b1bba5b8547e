package dev.once.server.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.server.store.Sha256;
import java.util.HexFormat;

/** How a token's secret is named without being shown. */
public final class Secrets {
  private static final int ID_LENGTH = 12;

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
}
