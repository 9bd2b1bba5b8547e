package dev.once.agent.preprocess.scan;

import java.util.Arrays;

/**
 * The way that a scan took through a unit's files. Each <em>visit</em> is to one segment of a file:
 * the code up to the directive of that index, or to the file's end, and that directive.
 */
public final class Trail {
  private long[] visits = new long[1024];
  private int size;

  Trail() {}

  void add(int inclusion, int segment) {
    if (size == visits.length) {
      visits = Arrays.copyOf(visits, 4 * size);
    }
    visits[size++] = (long) inclusion << 32 | segment;
  }

  public int size() {
    return size;
  }

  /** The index of the inclusion that is visited. */
  public int inclusion(int visit) {
    return (int) (visits[visit] >>> 32);
  }

  public int segment(int visit) {
    return (int) visits[visit];
  }
}
