package dev.once.tools.bench;

import com.google.common.hash.HashCode;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The most that any cache could gain on ccache: its misses that made nothing new. */
final class CacheLimit {
  private final Set<HashCode> made = new HashSet<>();
  private int misses;
  private int repeats;
  private double missMillis;
  private double repeatMillis;

  /** Takes the builds in order. The first only shows what has been made. */
  void add(List<CcacheLog.Call> calls, ObjectFiles objects) {
    for (CcacheLog.Call call : calls) {
      if (!made.isEmpty() && call.result().equals(CcacheLog.MISS)) {
        misses++;
        missMillis += call.millis();
        if (made.contains(objects.digests().get(call.object()))) {
          repeats++;
          repeatMillis += call.millis();
        }
      }
    }
    made.addAll(objects.digests().values());
  }

  String describe() {
    return misses == 0
        ? "ccache had no miss after the first build."
        : String.format(
            Locale.ROOT,
            "%d of ccache's %d later misses made an object that had been made before: %.2f s of"
                + " their %.2f s, or %.2f.",
            repeats,
            misses,
            repeatMillis / 1000,
            missMillis / 1000,
            repeatMillis / missMillis);
  }
}
