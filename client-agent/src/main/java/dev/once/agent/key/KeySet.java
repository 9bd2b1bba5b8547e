package dev.once.agent.key;

import com.google.protobuf.ByteString;
import dev.once.agent.call.files.Hasher;
import dev.once.core.store.Key;
import java.util.LinkedHashMap;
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

  /** Keys that cover more. Without {@code quoted}, results that have diagnostics get none. */
  KeySet and(ByteString digest, Optional<ByteString> quoted) {
    Map<Binding, Key> extended = new LinkedHashMap<>();
    keys.forEach(
        (binding, key) ->
            (binding.terminal() ? quoted : Optional.of(ByteString.EMPTY))
                .ifPresent(
                    files ->
                        extended.put(
                            binding,
                            new Key(
                                new Hasher("extended")
                                    .add(key.bytes())
                                    .add(digest)
                                    .add(files)
                                    .finish()))));
    return new KeySet(extended);
  }

  public Binding bindingOf(Key key) {
    return keys.entrySet().stream()
        .filter(entry -> entry.getValue().equals(key))
        .findFirst()
        .orElseThrow()
        .getKey();
  }
}
