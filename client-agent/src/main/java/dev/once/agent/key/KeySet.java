package dev.once.agent.key;

import dev.once.server.store.Key;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One compile's keys of one kind: a key for each {@link Binding} that its result could have. */
public final class KeySet {
  private final Map<Binding, Key> keys;

  KeySet(Map<Binding, Key> keys) {
    this.keys = keys;
  }

  public List<Key> all() {
    return List.copyOf(keys.values());
  }

  /** Empty if results so bound are not kept under this kind of key. */
  public Optional<Key> keyFor(Binding binding) {
    return Optional.ofNullable(keys.get(binding));
  }

  public Binding bindingOf(Key key) {
    return keys.entrySet().stream()
        .filter(entry -> entry.getValue().equals(key))
        .findFirst()
        .orElseThrow()
        .getKey();
  }
}
