package dev.once.agent.cache;

import dev.once.agent.cache.remote.Remote;

/** How quickly a remote has lately moved content, which counts unpacked, in either direction. */
final class Speed {
  /** What each transfer leaves of those before. */
  private static final double MEMORY = 0.9;

  /** It starts from 25 MB/s, with the weight of a transfer that a new agent's first cannot undo. */
  private double bytes = 8e6;

  private double millis = 320;

  /** A small transfer's time is its round trip, which fetching ahead hides. */
  synchronized void note(long size, long nanos) {
    if (size > Remote.SMALL_SIZE) {
      bytes = MEMORY * bytes + size;
      millis = MEMORY * millis + nanos / 1e6;
    }
  }

  synchronized double millisToFetch(long size) {
    return size * millis / bytes;
  }
}
