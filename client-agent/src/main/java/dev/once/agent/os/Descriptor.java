package dev.once.agent.os;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;

/** An open file or socket. */
public class Descriptor extends InputStream {
  final int fd;
  private boolean closed;

  Descriptor(int fd) {
    this.fd = fd;
  }

  /** A name for the file that Java can use, for as long as this is open. */
  public Path alias() {
    return Path.of("/proc/self/fd/" + fd);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int size) throws IOException {
    if (size == 0) {
      return 0;
    }
    int got = Posix.check(Posix.read(fd, bytes, offset, size));
    return got == 0 ? -1 : got;
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      Posix.close(fd);
    }
  }
}
