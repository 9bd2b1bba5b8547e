package dev.once.agent.cache;

import dev.once.agent.call.files.Hasher;
import dev.once.core.store.Key;
import java.util.List;

/**
 * Those who have certain credentials. A remote gives an entry to any reader who knows its key, so
 * what is meant for them alone is kept under a key that others cannot work out.
 */
record Audience(List<String> secrets) {
  static final Audience EVERYONE = new Audience(List.of());

  Key keyFor(Key name) {
    return new Key(new Hasher("once audience 1").add(secrets).add(name.bytes()).finish());
  }

  @Override
  public String toString() {
    return "an audience";
  }
}
