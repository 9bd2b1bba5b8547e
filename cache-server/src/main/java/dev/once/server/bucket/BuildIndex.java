package dev.once.server.bucket;

import com.google.common.collect.Lists;
import dev.once.core.store.Area;
import dev.once.core.store.Key;
import dev.once.server.dashboard.BuildStore;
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

  private static final String TRUSTED = "builds";
  private static final String SCOPED = "scoped builds";

  private final ListObjects objects;
  private final SharedList trusted;

  /** Apart, so that they cannot crowd the others out. */
  private final SharedList scoped;

  BuildIndex(Bucket bucket) {
    objects = new ListObjects(bucket);
    trusted = new SharedList(objects, TRUSTED, MAX_BUILDS);
    scoped = new SharedList(objects, SCOPED, MAX_BUILDS);
  }

  /** Passes over a key that is no summary's. */
  void note(Key key) {
    Area area = key.area();
    if (area.space().equals(BuildStore.SUMMARIES)) {
      (area.writersScope().isEmpty() ? trusted : scoped).add(key.bytes());
    }
  }

  synchronized void save() throws IOException {
    for (SharedList list : List.of(trusted, scoped)) {
      if (list.hasAdditions()) {
        // Builds that damage has taken from the list are only missing from a new node's dashboard.
        list.write(list.read(), List.of());
      }
    }
  }

  /** The newest first. Release 0.3.0 kept each list in one object of that name. */
  synchronized List<Key> read() throws IOException {
    return Stream.of(
            trusted.read().items(),
            objects.read(TRUSTED).content().getItemsList(),
            scoped.read().items(),
            objects.read(SCOPED).content().getItemsList())
        .flatMap(keys -> Lists.reverse(keys).stream())
        .distinct()
        .filter(key -> key.size() >= Key.SIZE)
        .map(Key::new)
        .toList();
  }
}
