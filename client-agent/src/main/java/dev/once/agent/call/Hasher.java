package dev.once.agent.call;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.agent.os.RawText;
import dev.once.core.store.Sha256;
import java.security.MessageDigest;
import java.util.Collection;

/** SHA-256 over a sequence of fields. Each carries its length, so no two sequences collide. */
public final class Hasher {
  private final MessageDigest digest = Sha256.start();

  /** Most fields are a few bytes, and a digest takes them far more slowly one by one. */
  private final byte[] pending = new byte[512];

  private int size;

  /** The purpose keeps hashes of different things apart. */
  public Hasher(String purpose) {
    add(purpose);
  }

  public Hasher add(long value) {
    makeRoom(Long.BYTES);
    for (int shift = Long.SIZE - Byte.SIZE; shift >= 0; shift -= Byte.SIZE) {
      pending[size++] = (byte) (value >> shift);
    }
    return this;
  }

  public Hasher add(boolean value) {
    return add(value ? 1 : 0);
  }

  public Hasher add(String raw) {
    return add(RawText.bytes(raw), 0, raw.length());
  }

  public Hasher add(ByteString bytes) {
    return add(bytes.toByteArray(), 0, bytes.size());
  }

  public Hasher add(byte[] bytes, int from, int to) {
    add(to - from);
    if (makeRoom(to - from)) {
      System.arraycopy(bytes, from, pending, size, to - from);
      size += to - from;
    } else {
      digest.update(bytes, from, to - from);
    }
    return this;
  }

  /** Returns whether so many bytes fit now. If not, nothing is pending. */
  private boolean makeRoom(int bytes) {
    if (bytes > pending.length - size) {
      digest.update(pending, 0, size);
      size = 0;
    }
    return bytes <= pending.length;
  }

  public Hasher add(Collection<String> raws) {
    add(raws.size());
    raws.forEach(this::add);
    return this;
  }

  public ByteString finish() {
    makeRoom(pending.length);
    return UnsafeByteOperations.unsafeWrap(digest.digest());
  }
}
