package dev.once.agent.compile;

import com.github.benmanes.caffeine.cache.Cache;
import com.google.protobuf.ByteString;
import dev.once.agent.call.CacheMemory;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** How this agent's scans have fared against the compilers. */
final class ScanTrust {

  private final Set<ByteString> contradicting = ConcurrentHashMap.newKeySet();
  private final Cache<List<?>, Boolean> confirmed =
      CacheMemory.CONFIRMED_HEADERS.newCache((header, unused) -> 220);

  /** From now on, every miss of this compiler is preprocessed. */
  void noteDisagreement(Unit unit) {
    contradicting.add(unit.toolchain().programsDigest());
  }

  boolean isTrustedFor(Unit unit) {
    return !contradicting.contains(unit.toolchain().programsDigest());
  }

  /** For a scan whose system headers the compiler has listed too. */
  void confirm(Unit unit, Closure closure) {
    systemHeaders(unit, closure).forEach(header -> confirmed.put(header, true));
  }

  /** Whether each of its system headers has been in such a scan, with the same options. */
  boolean hasConfirmed(Unit unit, Closure closure) {
    return systemHeaders(unit, closure).allMatch(header -> confirmed.getIfPresent(header) != null);
  }

  private static Stream<List<?>> systemHeaders(Unit unit, Closure closure) {
    ByteString toolchain = unit.toolchain().digest();
    return closure.inclusions().stream()
        .filter(inclusion -> inclusion.system() && inclusion.outcome() == Inclusion.Outcome.ENTERED)
        .map(inclusion -> List.of(toolchain, inclusion.file().digest()));
  }
}
