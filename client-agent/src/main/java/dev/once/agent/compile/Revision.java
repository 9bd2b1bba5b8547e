package dev.once.agent.compile;

import dev.once.agent.key.Binding;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import java.util.Optional;

/**
 * What it takes to make a stored result this call's, where the keys alone do not say that it is.
 */
interface Revision {
  Revision NONE = new Revision() {};

  /** What else the result is bound to, or empty if it is not this call's after all. */
  default Optional<Binding> confirm(Entry stored) {
    return Optional.of(Binding.NONE);
  }

  /** A stricter key that a confirmed result with this binding may also go under. */
  default Optional<Key> stricterKey(Binding binding) {
    return Optional.empty();
  }

  default Download revise(Download stored) {
    return stored;
  }
}
