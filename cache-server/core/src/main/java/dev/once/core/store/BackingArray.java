package dev.once.core.store;

import com.google.protobuf.ByteOutput;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import java.io.IOException;
import java.nio.ByteBuffer;

/** The array behind some bytes, for zstd to read them without a copy. It must not be changed. */
final class BackingArray extends ByteOutput {
  byte[] array = {};
  int offset;
  private int pieces;
  private boolean lent = true;

  private BackingArray() {}

  static BackingArray of(ByteString bytes) {
    BackingArray backing = new BackingArray();
    try {
      UnsafeByteOperations.unsafeWriteTo(bytes, backing);
    } catch (IOException e) {
      throw new AssertionError("nothing is written", e);
    }
    if (backing.pieces != 1 || !backing.lent) {
      backing.array = bytes.toByteArray();
      backing.offset = 0;
    }
    return backing;
  }

  @Override
  public void writeLazy(byte[] value, int offset, int length) {
    array = value;
    this.offset = offset;
    pieces++;
  }

  @Override
  public void writeLazy(ByteBuffer value) {
    lent = false;
  }

  @Override
  public void write(byte value) {
    lent = false;
  }

  @Override
  public void write(byte[] value, int offset, int length) {
    lent = false;
  }

  @Override
  public void write(ByteBuffer value) {
    lent = false;
  }
}
