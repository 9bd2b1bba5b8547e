package dev.once.agent.call.files;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.os.RawFiles;
import dev.once.core.store.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;

/** The digests of files, remembered for as long as their status stays the same. */
public final class FileDigests {

  private final Cache<Observation, ByteString> known =
      CacheMemory.FILE_DIGESTS.newCache((file, digest) -> 400);

  /** A digest. It is {@code lasting} if it stays right for as long as the file's status does. */
  record Digest(ByteString bytes, boolean lasting) {}

  Digest of(Observation file) throws IOException {
    ByteString digest = known.getIfPresent(file);
    if (digest != null) {
      return new Digest(digest, true);
    }
    boolean lasting = file.isSettled() && RawFiles.showsWrites(file.path(), file.status());
    digest = compute(file.path());
    if (lasting) {
      known.put(file, digest);
    }
    return new Digest(digest, lasting);
  }

  boolean stillHas(Observation file, ByteString digest) {
    try {
      return of(file).bytes().equals(digest);
    } catch (IOException e) {
      return false;
    }
  }

  public static ByteString compute(String path) throws IOException {
    MessageDigest digest = Sha256.start();
    byte[] block = new byte[1 << 15];
    try (InputStream in = RawFiles.open(path)) {
      for (int size = in.read(block); size > 0; size = in.read(block)) {
        digest.update(block, 0, size);
      }
    }
    return UnsafeByteOperations.unsafeWrap(digest.digest());
  }
}
