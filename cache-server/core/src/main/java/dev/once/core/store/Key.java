package dev.once.core.store;

import com.google.protobuf.ByteString;
import java.util.HexFormat;
import java.util.List;

/**
 * The name of an entry: a SHA-256 digest, and then the {@link Area} that it is in. Clients send the
 * digest alone.
 */
public record Key(ByteString bytes) {
  public static final int SIZE = 32;

  /** The most keys that a client may name in one call. */
  public static final int MAX_PER_CALL = 32;

  private static final int MAX_AREA_SIZE = 200;

  public Key {
    if (bytes.size() < SIZE || bytes.size() > SIZE + MAX_AREA_SIZE) {
      throw new IllegalArgumentException("a key has " + SIZE + " bytes, not " + bytes.size());
    }
  }

  public static Key of(byte[] digest) {
    return new Key(ByteString.copyFrom(digest));
  }

  public ByteString digest() {
    return bytes.substring(0, SIZE);
  }

  public Area area() {
    return Area.parse(bytes.substring(SIZE));
  }

  public Key in(Area area) {
    return new Key(digest().concat(area.suffix()));
  }

  public static List<Key> allIn(Area area, List<Key> keys) {
    return keys.stream().map(key -> key.in(area)).toList();
  }

  @Override
  public String toString() {
    return HexFormat.of().formatHex(digest().toByteArray());
  }
}
