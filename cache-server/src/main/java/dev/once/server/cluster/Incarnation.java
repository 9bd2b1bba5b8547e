package dev.once.server.cluster;

import java.security.SecureRandom;
import java.util.HexFormat;

/** Changes whenever a node may have lost data, which has the others offer it theirs again. */
public final class Incarnation {
  private volatile String value = randomId();

  public void renew() {
    value = randomId();
  }

  String value() {
    return value;
  }

  static String randomId() {
    return HexFormat.of().toHexDigits(new SecureRandom().nextLong(), 12);
  }
}
