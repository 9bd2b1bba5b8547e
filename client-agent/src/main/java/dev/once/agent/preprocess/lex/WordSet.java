package dev.once.agent.preprocess.lex;

/**
 * A set of words, held as their {@link String#hashCode}s. It may claim a word that was never added.
 */
public final class WordSet {
  private int[] slots;
  private int shift;
  private int size;

  public WordSet() {
    this(4);
  }

  /** With room for so many words before it has to grow. */
  public WordSet(int expected) {
    shift = Integer.numberOfLeadingZeros(4 * expected - 1);
    slots = new int[1 << -shift];
  }

  static WordSet of(String... words) {
    WordSet set = new WordSet();
    for (String word : words) {
      set.add(word.hashCode());
    }
    return set;
  }

  public void add(int hash) {
    int slot = slotFor(hash);
    if (slots[slot] != hash) {
      slots[slot] = hash;
      if (++size * 4 > slots.length) {
        grow();
      }
    }
  }

  public boolean contains(int hash) {
    return slots[slotFor(hash)] == hash;
  }

  int[] toArray() {
    int[] hashes = new int[size];
    int count = 0;
    for (int hash : slots) {
      if (hash != 0) {
        hashes[count++] = hash;
      }
    }
    return hashes;
  }

  private int slotFor(int hash) {
    int mask = slots.length - 1;
    int slot = (hash * 0x9e3779b9) >>> shift;
    while (slots[slot] != 0 && slots[slot] != hash) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void grow() {
    int[] hashes = toArray();
    slots = new int[slots.length * 4];
    shift -= 2;
    for (int hash : hashes) {
      slots[slotFor(hash)] = hash;
    }
  }
}
