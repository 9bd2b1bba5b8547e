package dev.once.server.bucket;

import com.google.common.collect.Lists;
import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.server.dashboard.ReportStore;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/**
 * The keys of the latest builds' summaries. The dashboard lists those on the disk, and asks for
 * none.
 */
final class BuildIndex {
  /** As many as the dashboard shows. */
  private static final int MAX_BUILDS = 5000;

  private final SharedList trusted;

  /** Apart, so that they cannot crowd the others out. */
  private final SharedList scoped;

  BuildIndex(Bucket bucket) {
    trusted = new SharedList(bucket, "builds", MAX_BUILDS);
    scoped = new SharedList(bucket, "scoped builds", MAX_BUILDS);
  }

  /** Passes over a key that is no summary's. */
  void note(Key key) {
    Area area = key.area();
    if (area.space().equals(ReportStore.SUMMARIES)) {
      (area.scope().isEmpty() ? trusted : scoped).add(key.bytes());
    }
  }

  void save() throws IOException {
    for (SharedList list : List.of(trusted, scoped)) {
      if (list.hasAdditions()) {
        list.sync();
      }
    }
  }

  /** The newest first. */
  List<Key> read() throws IOException {
    return Stream.of(trusted.sync(), scoped.sync())
        .flatMap(keys -> Lists.reverse(keys).stream())
        .filter(key -> key.size() >= Key.SIZE)
        .map(Key::new)
        .toList();
  }
}
