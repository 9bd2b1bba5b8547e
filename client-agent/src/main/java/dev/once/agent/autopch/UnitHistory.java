package dev.once.agent.autopch;

import com.github.benmanes.caffeine.cache.Cache;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.family.Unit;
import dev.once.core.store.Key;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** What each source's last compiles have shown about using a PCH for it. */
final class UnitHistory {
  private static final class Findings {
    /** The files that its warnings lay in, or empty if it printed what no PCH can repeat. */
    volatile Optional<Set<String>> warnedIn = Optional.of(Set.of());

    final Set<Key> unfit = ConcurrentHashMap.newKeySet();
  }

  private final Cache<String, Findings> findings =
      CacheMemory.PCH_FINDINGS.newCache((source, found) -> 400 + source.length());

  private static String nameOf(Unit unit) {
    return unit.files().absolute(unit.invocation().source());
  }

  boolean knows(Unit unit) {
    return findings.getIfPresent(nameOf(unit)) != null;
  }

  /** False if the unit would be likely to be compiled twice. */
  boolean allows(PchRequest miss, Preamble preamble) {
    Findings found = findings.getIfPresent(nameOf(miss.unit()));
    return found == null
        || (!found.unfit.contains(preamble.key())
            && found
                .warnedIn
                .filter(files -> files.stream().noneMatch(f -> preamble.holds(miss.closure(), f)))
                .isPresent());
  }

  void noteWarnings(Unit unit, Optional<Set<String>> warnedIn) {
    findings.get(nameOf(unit), unused -> new Findings()).warnedIn = warnedIn;
  }

  /** For a PCH that has not served the unit, although its warnings do not explain that. */
  void noteUnfit(Unit unit, Key pch) {
    findings.get(nameOf(unit), unused -> new Findings()).unfit.add(pch);
  }

  void clear() {
    findings.invalidateAll();
  }
}
