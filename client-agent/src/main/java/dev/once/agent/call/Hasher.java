package dev.once.agent.call;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.agent.os.RawText;
import dev.once.core.store.Sha256;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Collection;

/** SHA-256 over a sequence of fields. Each carries its length, so no two sequences collide. */
public final class Hasher {
  private final MessageDigest digest = Sha256.start();
  private final ByteBuffer number = ByteBuffer.allocate(Long.BYTES);

  /** The purpose keeps hashes of different things apart. */
  public Hasher(String purpose) {
    add(purpose);
  }

  public Hasher add(long value) {
    digest.update(number.putLong(0, value).array());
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
    digest.update(bytes, from, to - from);
    return this;
  }

  public Hasher add(Collection<String> raws) {
    add(raws.size());
    raws.forEach(this::add);
    return this;
  }

  public ByteString finish() {
    return UnsafeByteOperations.unsafeWrap(digest.digest());
  }
}
