package dev.once.agent.autopch;

import dev.once.core.store.Key;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides when a PCH is worth making: once it would have saved the latest misses as much as it
 * costs. What has missed so often is likely to miss as often again, and if it does not, the loss is
 * no greater than the one that waiting has already brought.
 */
final class Demand {
  private static final int MAX_MISSES = 256;

  /** With the miss that asks, an eager caller has a PCH made at the third. */
  private static final int EAGER_MISSES = 2;

  /**
   * A busy build is slowed by the making, and compiles more of its units before the PCH is ready.
   */
  private static final double MARGIN_IF_BUSY = 2;

  /** Until a PCH has been measured: the milliseconds that one saves for each byte of code. */
  private static final double FIRST_RATE = 0.00035;

  /** The same for the cost of making and checking one, in savings, before a unit is compiled. */
  private static final double FIRST_PRICE = 6;

  /** A miss that a PCH could have served, with the code sizes of its preambles. */
  private static final class Served {
    final Map<Key, Integer> sizes = new HashMap<>();
    long millis;

    /** The size of the longest that has a PCH by now. */
    int atHand;
  }

  private final Deque<Served> misses = new ArrayDeque<>();
  private double rate = FIRST_RATE;
  private double price = FIRST_PRICE;

  /** The compile took so long with a PCH of that size, which is 0 for none. */
  synchronized void noteMiss(List<Preamble> choices, int atHand, long millis) {
    Served miss = new Served();
    choices.forEach(choice -> miss.sizes.put(choice.key(), choice.codeSize()));
    miss.millis = millis + estimateSaving(atHand);
    miss.atHand = atHand;
    misses.addLast(miss);
    if (misses.size() > MAX_MISSES) {
      misses.removeFirst();
    }
  }

  /** The misses that this PCH serves now call only for what a longer one would add. */
  synchronized void noteAtHand(Key pch) {
    misses.forEach(miss -> miss.atHand = Math.max(miss.atHand, miss.sizes.getOrDefault(pch, 0)));
  }

  /** Learns from a PCH that has been made. One measurement is rough, so it counts half. */
  synchronized void noteMeasured(int codeSize, long savingMillis, long costMillis) {
    rate = (rate + (double) savingMillis / codeSize) / 2;
    price = (price + costMillis / Math.max(1, rate * codeSize)) / 2;
  }

  synchronized long estimateSaving(int codeSize) {
    return Math.round(rate * codeSize);
  }

  /**
   * Those of a unit's preambles that are worth a PCH, the one that would have gained most first.
   */
  synchronized List<Preamble> worthMaking(List<Preamble> lacked, boolean eager, boolean busy) {
    record Worth(Preamble preamble, double gain) {}
    List<Worth> worthy = new ArrayList<>();
    for (Preamble preamble : lacked) {
      int size = preamble.codeSize();
      List<Served> wanting =
          misses.stream()
              .filter(miss -> miss.sizes.containsKey(preamble.key()))
              .filter(miss -> size > (eager ? 1.5 : 1) * miss.atHand)
              .toList();
      double saved = rate * wanting.stream().mapToLong(miss -> size - miss.atHand).sum();
      double unitMillis = wanting.stream().mapToLong(miss -> miss.millis).average().orElse(0);
      // The trial is one more compile of a unit, with the PCH.
      double cost = price * rate * size + Math.max(0, unitMillis - rate * size);
      if (eager ? wanting.size() >= EAGER_MISSES : saved >= cost * (busy ? MARGIN_IF_BUSY : 1)) {
        worthy.add(new Worth(preamble, eager ? saved : saved - cost));
      }
    }
    worthy.sort(Comparator.comparingDouble(Worth::gain).reversed());
    return worthy.stream().map(Worth::preamble).toList();
  }

  synchronized void clear() {
    misses.clear();
  }
}
