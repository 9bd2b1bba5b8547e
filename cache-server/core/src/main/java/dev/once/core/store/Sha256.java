package dev.once.core.store;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** The one hash function of keys and chunks. */
public final class Sha256 {
  /** A copy of it costs far less than a search of the providers. It is never updated. */
  private static final MessageDigest EMPTY = find();

  private Sha256() {}

  public static MessageDigest start() {
    try {
      return (MessageDigest) EMPTY.clone();
    } catch (CloneNotSupportedException e) {
      return find();
    }
  }

  private static MessageDigest find() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every Java runtime has SHA-256", e);
    }
  }

  public static byte[] of(byte[] content) {
    return start().digest(content);
  }
}
