package dev.once.server.reapi;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.google.protobuf.ByteString;
import dev.once.core.store.Chunks;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Sha256;
import dev.once.core.store.Store;
import dev.once.proto.reapi.Digest;
import dev.once.server.budget.Job;
import dev.once.server.budget.Spool;
import dev.once.server.budget.Spools;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** Takes one blob, plain or as zstd, and stores it if it is what its digest says. */
final class BlobWriter implements AutoCloseable {
  private static final int BUFFER_SIZE = 128 << 10;

  private final Store store;
  private final Key key;
  private final Digest digest;
  private final Spool spool;
  private final MessageDigest hash = Sha256.start();
  private final @Nullable ZstdInputStreamNoFinalizer decompressor;
  private InputStream latest = InputStream.nullInputStream();
  private long received;

  BlobWriter(Store store, Digest digest, boolean compressed, Spools spools, Job job)
      throws IOException {
    this.store = store;
    this.digest = digest;
    key = Digests.blobKey(digest);
    spool =
        spools.open(
            job,
            digest.getSizeBytes(),
            compressed
                ? Math.min(digest.getSizeBytes(), 1 << Chunks.MAX_WINDOW_LOG) + 3 * BUFFER_SIZE
                : 0);
    decompressor =
        compressed
            ? new ZstdInputStreamNoFinalizer(new Feed())
                .setContinuous(true)
                .setLongMax(Chunks.MAX_WINDOW_LOG)
            : null;
  }

  /** As they came, compressed or not. */
  long received() {
    return received;
  }

  void write(ByteString data) throws IOException {
    received += data.size();
    if (decompressor == null) {
      keep(data.asReadOnlyByteBuffer());
      return;
    }
    if (received > digest.getSizeBytes() + digest.getSizeBytes() / 8 + BUFFER_SIZE) {
      throw new InvalidContentException("the compressed blob is larger than its content");
    }
    latest = data.newInput();
    byte[] buffer = new byte[BUFFER_SIZE];
    try {
      for (int count; (count = decompressor.read(buffer)) > 0; ) {
        keep(ByteBuffer.wrap(buffer, 0, count));
      }
    } catch (ZstdIOException e) {
      throw new InvalidContentException("the blob cannot be decompressed: " + e.getMessage());
    }
  }

  private void keep(ByteBuffer content) throws IOException {
    hash.update(content.duplicate());
    spool.write(content);
  }

  void commit() throws IOException {
    if (spool.size() != digest.getSizeBytes()
        || !HexFormat.of().formatHex(hash.digest()).equals(digest.getHash())) {
      throw new InvalidContentException("the blob does not match its digest");
    }
    spool.storeIn(store, key);
  }

  @Override
  public void close() {
    spool.close();
    IOUtils.closeQuietly(decompressor);
  }

  /** Ends with each message, and goes on with the next. */
  private final class Feed extends InputStream {
    @Override
    public int read() throws IOException {
      return latest.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      return latest.read(into, offset, length);
    }
  }
}
