package dev.once.agent.preprocess.scan;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * The way that a scan took through a unit's files. Each <em>visit</em> is to one segment of a file:
 * the code up to the directive of that index, or to the file's end, and that directive.
 */
public final class Trail {
  private long[] visits = new long[1 << 14];
  private int size;
  private final BitSet pragmas = new BitSet();

  Trail() {}

  void add(int inclusion, int segment) {
    if (size == visits.length) {
      visits = Arrays.copyOf(visits, 2 * size);
    }
    visits[size++] = (long) inclusion << 32 | segment;
  }

  /** The latest visit ends with a {@code #pragma}. */
  void markPragma() {
    pragmas.set(size - 1);
  }

  /** The visits that end with one. */
  public IntStream pragmas() {
    return pragmas.stream();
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
