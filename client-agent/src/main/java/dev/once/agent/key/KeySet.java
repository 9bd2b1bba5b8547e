package dev.once.agent.key;

import com.google.common.base.Preconditions;
import com.google.common.collect.Maps;
import dev.once.agent.call.Hasher;
import dev.once.core.store.Key;
import dev.once.core.store.Links;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** One compile's keys of one kind: a key for each {@link Binding} that its result could have. */
public final class KeySet {
  /** Changes whenever a key would otherwise come to mean something else. */
  static final String VERSION = "once key 3";

  /** Inputs that are in the keys of those results that have at least this binding. */
  record Part(Binding binding, KeyInputs inputs) {}

  private final Location location;
  private final List<Part> parts;
  private final Map<Binding, Key> keys;
  private final List<Key> all;
  private final Key base;

  private KeySet(Location location, List<Part> parts, Map<Binding, Key> keys, Key base) {
    this.location = location;
    this.parts = parts;
    this.keys = keys;
    this.base = base;
    all = keys.values().stream().distinct().toList();
  }

  /** The bindings start with the loosest. */
  static KeySet of(
      Location location, List<KeyInputs> always, List<Part> bound, List<Binding> bindings) {
    List<Part> parts = new ArrayList<>();
    always.forEach(inputs -> parts.add(new Part(Binding.NONE, inputs)));
    // A binding to roots that are not mentioned shares the key of the one before, which spares
    // lookups.
    for (Binding binding : List.of(Binding.LAYOUT, Binding.DEPENDENCIES, Binding.ROOTS)) {
      List<String> paths =
          location.mentioned().only(root -> root.binding().equals(binding)).paths();
      if (!paths.isEmpty()) {
        String title = binding.paths().name().toLowerCase(Locale.ROOT);
        parts.add(new Part(binding, KeyInputs.titled(title).addEach(KeyInput.ROOT, paths).build()));
      }
    }
    parts.add(
        new Part(
            Binding.DIRECTORY,
            KeyInputs.titled("working directory")
                .add(KeyInput.DIRECTORY, location.directories())
                .build()));
    parts.addAll(bound);
    Map<Binding, Key> keys = hash(parts, bindings);
    return new KeySet(location, parts, keys, keys.values().iterator().next());
  }

  /** The same, in the form by which a store knows a link's. */
  KeySet ofLink() {
    return new KeySet(
        location, parts, new LinkedHashMap<>(Maps.transformValues(keys, Links::keyOf)), base);
  }

  /** Keys that cover more. Without {@code quoted}, results that have diagnostics get none. */
  KeySet and(KeyInputs more, Optional<KeyInputs> quoted) {
    Preconditions.checkState(!parts.isEmpty(), "keys without their inputs cannot be extended");
    List<Part> extended = new ArrayList<>(parts);
    extended.add(new Part(Binding.NONE, more));
    quoted.ifPresent(inputs -> extended.add(new Part(Binding.ROOTED_TERMINAL, inputs)));
    List<Binding> bindings =
        keys.keySet().stream()
            .filter(binding -> !binding.terminal() || quoted.isPresent())
            .toList();
    return new KeySet(location, extended, hash(extended, bindings), base);
  }

  private static Map<Binding, Key> hash(List<Part> parts, List<Binding> bindings) {
    Map<Binding, Key> keys = new LinkedHashMap<>();
    for (Binding binding : bindings) {
      Hasher key = new Hasher(VERSION);
      select(parts, binding).forEach(inputs -> key.add(inputs.digest()));
      keys.put(binding, new Key(key.finish()));
    }
    return keys;
  }

  private static List<KeyInputs> select(List<Part> parts, Binding binding) {
    return parts.stream().filter(part -> binding.covers(part.binding())).map(Part::inputs).toList();
  }

  /** All that is hashed into the key for this binding. */
  public List<KeyInputs> inputs(Binding binding) {
    return select(parts, binding);
  }

  /** The same keys in far less memory. They can be looked up, but not extended or explained. */
  public KeySet withoutInputs() {
    return new KeySet(location, List.of(), keys, base);
  }

  /** With what these keys hold of it. */
  public Location location() {
    return location;
  }

  /** The loosest first. */
  public List<Key> all() {
    return all;
  }

  /** The loosest key, as it was before hidden inputs or a trace extended it. */
  public Key base() {
    return base;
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
