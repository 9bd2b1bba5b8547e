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
    volatile boolean prints;
    final Set<Key> unfit = ConcurrentHashMap.newKeySet();
  }

  private final Cache<String, Findings> findings =
      CacheMemory.PCH_FINDINGS.newCache((source, found) -> 300 + source.length());

  private Findings of(Unit unit) {
    return findings.get(
        unit.files().absolute(unit.invocation().source()), unused -> new Findings());
  }

  /** Such a unit would be compiled twice each time. */
  boolean prints(Unit unit) {
    return of(unit).prints;
  }

  /** Whether the unit printed with this PCH, though not without. */
  boolean isUnfit(Unit unit, Key pch) {
    return of(unit).unfit.contains(pch);
  }

  void notePlainCompile(Unit unit, boolean clean, Optional<Key> tried) {
    Findings ofUnit = of(unit);
    ofUnit.prints = !clean;
    tried.filter(unused -> clean).ifPresent(ofUnit.unfit::add);
  }

  void clear() {
    findings.invalidateAll();
  }
}
