package dev.once.core.client;

import static java.util.Objects.requireNonNull;

import dev.once.core.store.Download;
import dev.once.core.store.Key;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

/** Asks several servers at once, each for some keys, so that a lookup is still one round trip. */
public final class Fanout {
  /** A download, and where it comes from. */
  public record Answer(Endpoint server, Download download) {}

  private final Map<Endpoint, List<Key>> plan = new LinkedHashMap<>();

  public void add(Endpoint server, Key key) {
    plan.computeIfAbsent(server, unused -> new ArrayList<>()).add(key);
  }

  public boolean includes(Endpoint server) {
    return plan.containsKey(server);
  }

  /** The answer of the first server that has one of its keys. */
  public Optional<Answer> ask(BiConsumer<Endpoint, IOException> onFailure) {
    Map<Endpoint, GrpcStore.PendingLookup> open = new LinkedHashMap<>();
    plan.forEach(
        (server, keys) -> {
          try {
            open.put(server, server.store().ask(keys));
          } catch (IOException e) {
            onFailure.accept(server, e);
          }
        });
    try {
      for (Endpoint server : List.copyOf(open.keySet())) {
        try {
          Optional<Download> found = requireNonNull(open.remove(server)).answer().get();
          if (found.isPresent()) {
            return Optional.of(new Answer(server, found.get()));
          }
        } catch (IOException e) {
          onFailure.accept(server, e);
        }
      }
      return Optional.empty();
    } finally {
      open.values().forEach(lookup -> lookup.cancel().run());
    }
  }
}
