package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Entry;
import java.io.IOException;

/** A base for wrappers that change only part of a download. */
public class ForwardingDownload implements Download {
  private final Download inner;

  protected ForwardingDownload(Download inner) {
    this.inner = inner;
  }

  @Override
  public Key key() {
    return inner.key();
  }

  @Override
  public Entry entry() {
    return inner.entry();
  }

  @Override
  public ByteString nextChunk() throws IOException {
    return inner.nextChunk();
  }

  @Override
  public boolean isChunkVerified() {
    return inner.isChunkVerified();
  }

  @Override
  public void close() {
    inner.close();
  }
}
