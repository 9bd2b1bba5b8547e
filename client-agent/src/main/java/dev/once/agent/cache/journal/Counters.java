package dev.once.agent.cache.journal;

import dev.once.agent.call.Reason;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A cache directory's counts: little-endian 64-bit slots in a mapped file. So they outlive a killed
 * agent, and are exact when several agents share the directory.
 */
public final class Counters {
  private static final int SIZE = 4096;
  private static final VarHandle SLOTS =
      MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final ByteBuffer slots;

  private Counters(ByteBuffer slots) {
    this.slots = slots;
  }

  public static Counters in(Path file) throws IOException {
    try (FileChannel appender =
        FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
      // Real zeros rather than a hole, which a full disk could not fill later.
      while (appender.size() < SIZE) {
        appender.write(ByteBuffer.allocate(SIZE));
      }
    }
    try (FileChannel channel =
        FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      return new Counters(channel.map(FileChannel.MapMode.READ_WRITE, 0, SIZE));
    }
  }

  public static Counters inMemory() {
    return new Counters(ByteBuffer.allocateDirect(SIZE + Long.BYTES).alignedSlice(Long.BYTES));
  }

  public void increment(Counter counter) {
    add(counter, 1);
  }

  public void increment(Reason reason) {
    add(reason.slot, 1);
  }

  public void add(Counter counter, long amount) {
    add(counter.slot, amount);
  }

  private void add(int slot, long amount) {
    long unused = (long) SLOTS.getAndAdd(slots, slot * Long.BYTES, amount);
  }

  public long get(Counter counter) {
    return get(counter.slot);
  }

  public long get(Reason reason) {
    return get(reason.slot);
  }

  private long get(int slot) {
    return (long) SLOTS.getVolatile(slots, slot * Long.BYTES);
  }

  public void zero() {
    for (int offset = 0; offset < SIZE; offset += Long.BYTES) {
      SLOTS.setVolatile(slots, offset, 0L);
    }
  }
}
