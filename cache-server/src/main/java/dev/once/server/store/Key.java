package dev.once.server.store;

import com.google.protobuf.ByteString;
import java.util.HexFormat;

/** The name of an entry: a SHA-256 digest. */
public record Key(ByteString bytes) {
  public static final int SIZE = 32;

  /** The most keys that one call may name. */
  public static final int MAX_PER_CALL = 32;

  public Key {
    if (bytes.size() != SIZE) {
      throw new IllegalArgumentException("a key has " + SIZE + " bytes, not " + bytes.size());
    }
  }

  public static Key of(byte[] digest) {
    return new Key(ByteString.copyFrom(digest));
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(bytes.toByteArray());
  }
}
