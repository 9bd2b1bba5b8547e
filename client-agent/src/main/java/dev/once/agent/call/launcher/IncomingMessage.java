package dev.once.agent.call.launcher;

import dev.once.agent.os.RawText;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Decodes one message, field by field as it arrives. */
final class IncomingMessage {
  private final DataInputStream in;
  private final int type;
  private int remaining;

  IncomingMessage(DataInputStream in) throws IOException {
    this.in = in;
    type = in.readByte();
    remaining = in.readInt();
  }

  boolean is(MessageType expected) {
    return type == expected.code;
  }

  int number() throws IOException {
    consume(Integer.BYTES);
    return in.readInt();
  }

  boolean flag() throws IOException {
    return number() != 0;
  }

  byte[] bytes() throws IOException {
    int size = number();
    consume(size);
    consume(1);
    byte[] bytes = new byte[size];
    in.readFully(bytes);
    in.readByte();
    return bytes;
  }

  String string() throws IOException {
    return RawText.of(bytes());
  }

  List<String> list() throws IOException {
    List<String> strings = new ArrayList<>();
    for (int left = number(); left > 0; left--) {
      strings.add(string());
    }
    return strings;
  }

  private void consume(int size) throws IOException {
    if (size < 0 || size > remaining) {
      throw new IOException("a field runs past the end of its message");
    }
    remaining -= size;
  }

  int remaining() {
    return remaining;
  }

  /** Leaves the stream at the next message. */
  IncomingMessage skipRest() throws IOException {
    in.skipNBytes(remaining);
    remaining = 0;
    return this;
  }
}
