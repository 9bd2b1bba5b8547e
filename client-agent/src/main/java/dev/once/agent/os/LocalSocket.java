package dev.once.agent.os;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** A Unix socket, listening or connected. */
public final class LocalSocket extends Descriptor {
  /** Takes over a descriptor that the process inherited. */
  public LocalSocket(int fd) {
    super(fd);
  }

  /** Waits for a connection from this user. Returns nothing after {@link #shutdown}. */
  public Optional<LocalSocket> accept() throws IOException {
    int accepted = Posix.acceptOwnUser(fd);
    return accepted == -Posix.EINVAL
        ? Optional.empty()
        : Optional.of(new LocalSocket(Posix.check(accepted)));
  }

  public void send(byte[] bytes) throws IOException {
    for (int sent = 0; sent < bytes.length; ) {
      sent += Posix.check(Posix.send(fd, bytes, sent, bytes.length - sent, true));
    }
  }

  /** Sends a few bytes, unless that would mean waiting. */
  public void offer(byte[] bytes) {
    Posix.send(fd, bytes, 0, bytes.length, false);
  }

  /** The first unread byte, or a negative number if none comes within that time. */
  public int peek(Duration wait) {
    return Posix.peek(fd, (int) wait.toMillis());
  }

  /** Ends the traffic, and wakes whoever waits on this socket. */
  public void shutdown() {
    Posix.shutdown(fd);
  }
}
