package dev.once.agent.autopch;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.protobuf.ByteString;
import dev.once.agent.family.Unit;
import dev.once.server.store.Key;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What each source's last compiles have shown about using a PCH for it. */
final class UnitHistory {
  private static final int MAX_SOURCES = 50_000;

  /** A PCH that served a source, and that source's code at the time. */
  record Served(AutoPchs.Offer offer, ByteString code) {}

  private static final class Notes {
    volatile boolean prints;
    volatile @Nullable Served served;
    final Set<Key> unfit = ConcurrentHashMap.newKeySet();
  }

  private final Cache<String, Notes> notes =
      Caffeine.newBuilder().maximumSize(MAX_SOURCES).executor(Runnable::run).build();

  private Notes of(Unit unit) {
    return notes.get(unit.files().absolute(unit.invocation().source()), unused -> new Notes());
  }

  /** Such a unit would be compiled twice each time. */
  boolean prints(Unit unit) {
    return of(unit).prints;
  }

  /** Whether the unit printed with this PCH, though not without. */
  boolean isUnfit(Unit unit, Key pch) {
    return of(unit).unfit.contains(pch);
  }

  Optional<Served> lastServed(Unit unit) {
    return Optional.ofNullable(of(unit).served);
  }

  void setServed(Unit unit, @Nullable Served served) {
    of(unit).served = served;
  }

  void notePlainCompile(Unit unit, boolean clean, Optional<Key> tried) {
    Notes ofUnit = of(unit);
    ofUnit.served = null;
    ofUnit.prints = !clean;
    tried.filter(unused -> clean).ifPresent(ofUnit.unfit::add);
  }

  void clear() {
    notes.invalidateAll();
  }
}
