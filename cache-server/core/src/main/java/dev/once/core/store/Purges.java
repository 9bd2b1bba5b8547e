package dev.once.core.store;

import com.google.protobuf.ByteString;
import dev.once.proto.v1.Origin;
import dev.once.proto.v1.PurgeRule;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Recent purges. Neither a node that missed one nor an upload under way may bring its entries back.
 */
public final class Purges {
  public static final Duration LIFE = Duration.ofDays(30);

  /** Stands for the subject of a rule that names none. No digest or name has this form. */
  private static final ByteString EVERYTHING = ByteString.copyFromUtf8(" ");

  /** By the digest, the scope or a writer that they name. */
  private final Map<ByteString, Set<PurgeRule>> bySubject = new ConcurrentHashMap<>();

  public void add(PurgeRule rule) {
    List<ByteString> subjects =
        Stream.concat(
                Stream.of(rule.getDigest(), rule.getScopeBytes()),
                rule.getWritersList().stream().map(ByteString::copyFromUtf8))
            .filter(subject -> !subject.isEmpty())
            .toList();
    for (ByteString subject : subjects.isEmpty() ? List.of(EVERYTHING) : subjects) {
      bySubject.computeIfAbsent(subject, unused -> ConcurrentHashMap.newKeySet()).add(rule);
    }
  }

  /** Whether a rule names no key, scope or writer. */
  public boolean haveRuleForEverything() {
    return bySubject.containsKey(EVERYTHING);
  }

  public boolean cover(Key key, Origin origin) {
    return !bySubject.isEmpty()
        && Stream.of(
                key.digest(),
                ByteString.copyFromUtf8(key.area().writersScope()),
                origin.getWriterBytes(),
                EVERYTHING)
            .flatMap(subject -> bySubject.getOrDefault(subject, Set.of()).stream())
            .anyMatch(rule -> covers(rule, key, origin));
  }

  private static boolean covers(PurgeRule rule, Key key, Origin origin) {
    return origin.getWrittenMicros() <= rule.getUntilMicros()
        && key.bytes().startsWith(rule.getDigest())
        && (rule.getWritersCount() == 0 || rule.getWritersList().contains(origin.getWriter()))
        && (rule.getScope().isEmpty() || rule.getScope().equals(key.area().writersScope()))
        && (rule.getNamespace().isEmpty() || rule.getNamespace().equals(key.area().namespace()));
  }

  /** Those that are still young enough to keep, oldest first. */
  public List<PurgeRule> rules() {
    long expiry = Micros.now() - TimeUnit.SECONDS.toMicros(LIFE.toSeconds());
    return bySubject.values().stream()
        .flatMap(Set::stream)
        .filter(rule -> rule.getUntilMicros() > expiry)
        .distinct()
        .sorted(Comparator.comparingLong(PurgeRule::getUntilMicros))
        .toList();
  }
}
