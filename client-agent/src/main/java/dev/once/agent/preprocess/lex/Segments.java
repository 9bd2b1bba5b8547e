package dev.once.agent.preprocess.lex;

import java.util.Arrays;

/**
 * What a file's code mentions. Its directives cut the code into <em>segments</em>: segment 0 ends
 * with the first directive, and the last with the file.
 */
public final class Segments {
  private static final int WORDS_END = 0;
  private static final int SIZE = 1;
  private static final int SUM = 2;
  private static final int POSITIONED_SUM = 3;
  private static final int FIELDS = 4;

  private int[] words = new int[64];
  private int wordCount;
  private int[] fields = new int[4 * FIELDS];
  private int count;

  /** The words met lately, each with its segment's number, which keeps most repeats out. */
  private long[] recent = new long[512];

  void addWord(int hash) {
    long stamped = (count + 1L) << 32 | Integer.toUnsignedLong(hash);
    int slot = (hash * 0x9e3779b9) >>> 23;
    if (recent[slot] != stamped) {
      recent[slot] = stamped;
      if (wordCount == words.length) {
        words = Arrays.copyOf(words, 2 * wordCount);
      }
      words[wordCount++] = hash;
    }
  }

  void addLine(int number, int size, int hash) {
    int mixed = Integer.rotateLeft(hash * 0x9e3779b9, 13);
    fields[FIELDS * count + SIZE] += size;
    fields[FIELDS * count + SUM] += mixed;
    fields[FIELDS * count + POSITIONED_SUM] += (mixed | 1) * number;
  }

  void endSegment() {
    fields[FIELDS * count++ + WORDS_END] = wordCount;
    if (FIELDS * count == fields.length) {
      fields = Arrays.copyOf(fields, 2 * fields.length);
    }
  }

  /** Gives back the room that only reading needed. */
  void trim() {
    words = Arrays.copyOf(words, wordCount);
    fields = Arrays.copyOf(fields, FIELDS * count);
    recent = new long[0];
  }

  /**
   * Its identifiers, numbers and {@link Mark}s. The operands of a pragma count, as it may expand
   * them.
   */
  public void addWordsTo(WordSet set, int segment) {
    for (int at = endOfWords(segment - 1), end = endOfWords(segment); at < end; at++) {
      set.add(words[at]);
    }
  }

  public boolean hasWords(int segment) {
    return endOfWords(segment) > endOfWords(segment - 1);
  }

  private int endOfWords(int segment) {
    return segment < 0 ? 0 : fields[FIELDS * segment + WORDS_END];
  }

  void addAllWordsTo(WordSet set) {
    for (int word : words) {
      set.add(word);
    }
  }

  /** The length of its code, without comments and with one space after each token. */
  public int size(int segment) {
    return fields[FIELDS * segment + SIZE];
  }

  /**
   * A weak checksum of its lines of code, and perhaps of their numbers. Those of two segments add
   * up to that of both, so a new directive changes no total.
   */
  public int checksum(int segment, boolean withLineNumbers) {
    return fields[FIELDS * segment + (withLineNumbers ? POSITIONED_SUM : SUM)];
  }

  int weight() {
    return 4 * (words.length + fields.length);
  }
}
