package dev.once.core.store;

import com.google.protobuf.ByteString;
import java.io.IOException;

/** A base for wrappers that change only part of an upload. */
public class ForwardingUpload implements Upload {
  private final Upload inner;

  protected ForwardingUpload(Upload inner) {
    this.inner = inner;
  }

  @Override
  public void add(ByteString chunk) throws IOException {
    inner.add(chunk);
  }

  @Override
  public void commit() throws IOException {
    inner.commit();
  }

  @Override
  public void close() {
    inner.close();
  }
}
