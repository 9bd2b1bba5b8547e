package dev.once.server.budget;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.once.core.store.Blobs;
import dev.once.core.store.Chunks;
import dev.once.core.store.InvalidContentException;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.core.store.StoreException;
import dev.once.core.store.Upload;
import dev.once.proto.v1.ChunkId;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Holds a stream of bytes until its end. A store wants an entry before its chunks, and clients
 * other than agents send only content.
 */
public final class Spool implements AutoCloseable {
  private final Spools spools;
  private final long maxSize;
  private final Job job;
  private final ByteBuffer last;
  private final List<ChunkId> chunks = new ArrayList<>();
  private final List<Integer> packedSizes = new ArrayList<>();
  private @Nullable FileChannel file;
  private long size;

  Spool(Spools spools, Job job, long maxSize) {
    this.spools = spools;
    this.maxSize = maxSize;
    this.job = job;
    last = ByteBuffer.allocate((int) Math.min(maxSize, Chunks.MAX_SIZE));
  }

  public long size() {
    return size;
  }

  public void write(ByteBuffer data) throws IOException {
    size += data.remaining();
    if (size > maxSize) {
      throw new InvalidContentException("it is larger than " + maxSize + " bytes");
    }
    while (data.hasRemaining()) {
      if (!last.hasRemaining()) {
        spill();
      }
      int count = Math.min(data.remaining(), last.remaining());
      data.get(last.array(), last.position(), count);
      last.position(last.position() + count);
    }
  }

  private void spill() throws IOException {
    spools.checkWritable();
    if (!job.disk.tryHold(Reservation.Use.SPOOL, (chunks.size() + 1L) * Chunks.MAX_SIZE)) {
      throw new StoreException(StoreException.Kind.BUSY, "too many large uploads are under way");
    }
    ByteString packed = Chunks.pack(last.array());
    packedSizes.add(packed.size());
    chunks.add(Chunks.identify(last.array()));
    if (file == null) {
      file = spools.newFile();
    }
    packed.writeTo(Channels.newOutputStream(file));
    last.clear();
  }

  public void storeIn(Store store, Key key) throws IOException {
    byte[] tail = Arrays.copyOf(last.array(), last.position());
    if (tail.length > 0) {
      chunks.add(Chunks.identify(tail));
    }
    try (Upload upload = store.put(List.of(key), Blobs.entry(chunks))) {
      InputStream spilled =
          file == null ? InputStream.nullInputStream() : Channels.newInputStream(file.position(0));
      for (int packedSize : packedSizes) {
        upload.add(UnsafeByteOperations.unsafeWrap(spilled.readNBytes(packedSize)));
      }
      if (tail.length > 0) {
        upload.add(Chunks.pack(tail));
      }
      upload.commit();
    }
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(file);
  }
}
