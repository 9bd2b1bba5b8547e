package dev.once.agent.key;

import com.google.common.base.Preconditions;
import com.google.protobuf.ByteString;
import dev.once.agent.call.files.Hasher;
import dev.once.proto.v1.ScanHint;
import dev.once.server.store.Key;
import java.util.ArrayList;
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

  /** Throws an unchecked exception if they are malformed. */
  public static KeySet fromProto(List<ScanHint.BoundKey> stored) {
    Preconditions.checkArgument(!stored.isEmpty() && stored.size() <= Key.MAX_PER_CALL);
    Map<Binding, Key> keys = new LinkedHashMap<>();
    for (ScanHint.BoundKey one : stored) {
      Preconditions.checkArgument(one.getKey().size() == Key.SIZE);
      keys.put(
          new Binding(Binding.Place.valueOf(one.getPlace()), one.getEpoch(), one.getTerminal()),
          new Key(one.getKey()));
    }
    return new KeySet(keys);
  }

  public List<ScanHint.BoundKey> toProto() {
    List<ScanHint.BoundKey> stored = new ArrayList<>();
    keys.forEach(
        (binding, key) ->
            stored.add(
                ScanHint.BoundKey.newBuilder()
                    .setPlace(binding.place().name())
                    .setEpoch(binding.epoch())
                    .setTerminal(binding.terminal())
                    .setKey(key.bytes())
                    .build()));
    return stored;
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
