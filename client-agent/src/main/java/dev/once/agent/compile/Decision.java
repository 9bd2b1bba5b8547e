package dev.once.agent.compile;

import dev.once.agent.cache.result.FreshResult;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.files.FileView;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.core.store.Key;
import java.util.List;

/** What becomes of a run. */
sealed interface Decision {
  /**
   * Its result is safe to store.
   *
   * @param own the unit's strictest keys
   * @param keys those to store it under, the strictest first
   * @param reproducible whether another run can be expected to give the same bytes
   * @param shared whether the remote is to get it too
   */
  record Store(
      FreshResult result,
      KeySet own,
      Binding binding,
      List<Key> keys,
      boolean reproducible,
      boolean shared)
      implements Decision {
    Store(FreshResult result, KeySet own, Binding binding, List<Key> keys, boolean reproducible) {
      this(result, own, binding, keys, reproducible, true);
    }
  }

  /** The caller has its result, and the call counts as one that has bypassed the cache. */
  record PassedThrough(Bypass cause) implements Decision {}

  /** The caller has its result, but no key covers it for sure. The cause is raw text. */
  record DontStore(String cause) implements Decision {}

  /** The program has failed, on the files of this view. */
  record Failed(FileView files) implements Decision {}

  /** The caller has seen nothing of it, and the call is to be run in another way. */
  record Redo(Miss miss) implements Decision {}
}
