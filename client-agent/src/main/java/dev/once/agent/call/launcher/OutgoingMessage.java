package dev.once.agent.call.launcher;

import dev.once.agent.os.RawText;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** Encodes one message. */
final class OutgoingMessage {
  private static final int HEADER_SIZE = 5;

  private ByteBuffer buffer = ByteBuffer.allocate(256);

  OutgoingMessage(MessageType type) {
    buffer.put(type.code).putInt(0);
  }

  OutgoingMessage number(int value) {
    reserve(Integer.BYTES).putInt(value);
    return this;
  }

  OutgoingMessage bytes(byte[] value) {
    return bytes(value, 0, value.length);
  }

  OutgoingMessage bytes(byte[] value, int from, int size) {
    reserve(Integer.BYTES + size + 1).putInt(size).put(value, from, size).put((byte) 0);
    return this;
  }

  OutgoingMessage string(String raw) {
    return bytes(RawText.bytes(raw));
  }

  OutgoingMessage list(List<String> raws) {
    number(raws.size());
    raws.forEach(this::string);
    return this;
  }

  byte[] encode() {
    buffer.putInt(1, buffer.position() - HEADER_SIZE);
    return buffer.hasRemaining()
        ? Arrays.copyOf(buffer.array(), buffer.position())
        : buffer.array();
  }

  private ByteBuffer reserve(int size) {
    if (buffer.remaining() < size) {
      int capacity = Math.max(2 * buffer.capacity(), buffer.position() + size);
      buffer = ByteBuffer.allocate(capacity).put(buffer.flip());
    }
    return buffer;
  }
}
