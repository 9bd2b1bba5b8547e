package dev.once.server.dashboard;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import com.google.protobuf.ByteString;
import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.proto.v1.ListRequest;
import dev.once.proto.v1.ListResponse;
import dev.once.server.grpc.Backend;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Gathers the newest summaries from the nodes. Trusted ones and each scope's are counted apart, and
 * what the caller cannot see is not counted at all, so no one can crowd out another's.
 */
final class LatestSummaries {
  private static final int MAX_TRUSTED = 5000;
  private static final int MAX_SCOPED = 5000;
  private static final int MAX_OF_ONE_SCOPE = 2500;

  /** They have to fit in a request. */
  private static final int MAX_SKIPPED_SCOPES = 1000;

  private final Predicate<Area> visible;
  private final NavigableMap<ByteString, ListResponse.Row> rows =
      new TreeMap<>(ByteString.unsignedLexicographicalComparator());

  LatestSummaries(Predicate<Area> visible) {
    this.visible = visible;
  }

  void collect(Backend.Lister node, ListRequest request) {
    Slots slots = new Slots();
    Set<String> skipped = new HashSet<>();
    try {
      for (ByteString next = request.getPrefix(); !next.isEmpty() && !slots.hasAllTrusted(); ) {
        ListResponse page =
            node.list(request.toBuilder().setFrom(next).addAllSkippedScopes(skipped).build());
        for (ListResponse.Row row : page.getRowsList()) {
          Area area = new Key(row.getKey()).area();
          if (visible.test(area) && slots.take(area.writersScope())) {
            rows.merge(
                row.getKey(), row, (a, b) -> a.getWrittenMicros() >= b.getWrittenMicros() ? a : b);
          } else if (!area.writersScope().isEmpty() && skipped.size() < MAX_SKIPPED_SCOPES) {
            skipped.add(area.writersScope());
          }
        }
        next = page.getNext();
      }
    } catch (IOException e) {
      // The other replica has them too.
    }
  }

  /** The newest first. */
  List<ListResponse.Row> rows() {
    Slots slots = new Slots();
    return rows.values().stream()
        .filter(row -> slots.take(new Key(row.getKey()).area().writersScope()))
        .toList();
  }

  private static final class Slots {
    private final Multiset<String> scoped = HashMultiset.create();
    private int trusted;

    boolean take(String scope) {
      if (scope.isEmpty()) {
        return ++trusted <= MAX_TRUSTED;
      }
      return scoped.size() < MAX_SCOPED
          && scoped.count(scope) < MAX_OF_ONE_SCOPE
          && scoped.add(scope);
    }

    boolean hasAllTrusted() {
      return trusted >= MAX_TRUSTED;
    }
  }
}
