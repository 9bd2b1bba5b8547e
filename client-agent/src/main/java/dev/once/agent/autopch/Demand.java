package dev.once.agent.autopch;

import com.github.benmanes.caffeine.cache.Cache;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.call.files.Observation;
import dev.once.core.store.Key;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Counts how often each preamble has missed, and picks the one whose PCH would save the most. */
final class Demand {
  /**
   * A preamble that has missed this often is likely to miss often enough to repay its PCH. Making
   * and checking one takes the time of four or five compiles, on a core that was idle.
   */
  private static final int MISSES = 3;

  /** By now that time is a small part of the build's, so it need not wait for an idle core. */
  private static final int URGENT_MISSES = 100;

  /**
   * Nor need one that is next to all of its units' code, since it is repaid within a few of them.
   */
  private static final int URGENT_MISSES_IF_NEARLY_ALL = 8;

  private static final double NEARLY_ALL = 0.98;

  /** Each holds on to a unit's scan, of about half a megabyte, and a unit has a few. */
  private static final long MAX_CANDIDATES = Math.max(8, CacheMemory.PCH_CANDIDATES.bytes() >> 17);

  /**
   * A preamble that recurs, with the last unit that had it.
   *
   * @param choices all of that unit's, the longest first
   */
  record Candidate(
      PchRequest miss, List<Observation> observations, Preamble preamble, List<Preamble> choices) {}

  private static final class History {
    int misses;
    boolean refused;
  }

  private final Predicate<Key> isMade;
  private final Cache<Key, History> histories =
      CacheMemory.PCH_DEMAND.newCache((key, history) -> 220);
  private final Map<Key, Candidate> candidates = new LinkedHashMap<>();

  Demand(Predicate<Key> isMade) {
    this.isMade = isMade;
  }

  private History historyOf(Preamble preamble) {
    return histories.get(preamble.key(), unused -> new History());
  }

  /** Another PCH must save a good deal more than the one at hand to pay for itself. */
  static boolean beats(Preamble preamble, int sizeAtHand) {
    return preamble.codeSize() > sizeAtHand * 3L / 2;
  }

  /** Counts those of a unit's choices that it lacks, and returns the keys of any that are new. */
  synchronized List<Key> note(PchRequest miss, List<Preamble> lacked, List<Preamble> choices) {
    List<Key> fresh = new ArrayList<>();
    List<Observation> observations =
        lacked.isEmpty() ? List.of() : miss.unit().files().observations();
    for (Preamble preamble : lacked) {
      History history = historyOf(preamble);
      if (history.misses++ == 0) {
        fresh.add(preamble.key());
      }
      if (history.misses >= MISSES && !history.refused && !miss.cache().isReadOnly()) {
        candidates.remove(preamble.key());
        candidates.put(preamble.key(), new Candidate(miss, observations, preamble, choices));
      }
    }
    while (candidates.size() > MAX_CANDIDATES) {
      candidates.remove(candidates.keySet().iterator().next());
    }
    return fresh;
  }

  synchronized boolean isEmpty() {
    return candidates.isEmpty();
  }

  synchronized boolean isUrgent() {
    return candidates.values().stream().anyMatch(this::isUrgent);
  }

  private boolean isUrgent(Candidate candidate) {
    boolean nearlyAll = candidate.miss().shareOf(candidate.preamble()) >= NEARLY_ALL;
    return historyOf(candidate.preamble()).misses
        >= (nearlyAll ? URGENT_MISSES_IF_NEARLY_ALL : URGENT_MISSES);
  }

  /** It comes up again only with another miss. */
  synchronized Optional<Candidate> takeBest() {
    candidates.values().removeIf(one -> saving(one) == 0);
    Optional<Candidate> best =
        candidates.values().stream().max(Comparator.comparingLong(this::saving));
    best.ifPresent(one -> candidates.remove(one.preamble().key()));
    return best;
  }

  private long saving(Candidate candidate) {
    Preamble preamble = candidate.preamble();
    int atHand =
        candidate.choices().stream()
            .filter(choice -> choice.codeSize() <= preamble.codeSize() && isMade.test(choice.key()))
            .mapToInt(Preamble::codeSize)
            .max()
            .orElse(0);
    int misses = historyOf(preamble).misses;
    return misses >= MISSES && beats(preamble, atHand)
        ? (long) misses * (preamble.codeSize() - atHand)
        : 0;
  }

  /** The units that it serves no longer call for a shorter one. */
  synchronized void noteMade(Candidate made) {
    int served = historyOf(made.preamble()).misses;
    for (Preamble choice : made.choices()) {
      if (choice.codeSize() <= made.preamble().codeSize()) {
        historyOf(choice).misses = Math.max(0, historyOf(choice).misses - served);
      }
    }
  }

  synchronized void refuse(Preamble preamble) {
    historyOf(preamble).refused = true;
    candidates.remove(preamble.key());
  }

  synchronized void forget(Key key) {
    histories.invalidate(key);
  }

  synchronized void dropCandidates() {
    candidates.clear();
  }

  synchronized void clear() {
    candidates.clear();
    histories.invalidateAll();
  }
}
