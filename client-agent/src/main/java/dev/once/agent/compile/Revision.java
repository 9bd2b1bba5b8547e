package dev.once.agent.compile;

import java.util.Optional;
import dev.once.proto.v1.Entry;
import dev.once.agent.key.Binding;
import dev.once.core.store.Download;
/** What it takes to make a stored result this call's, where the keys alone do not say that it is. */
interface Revision {
  Revision NONE = new Revision() {};

  /** What else the result is bound to, or empty if it is not this call's after all. */
  default Optional<Binding> confirm(Entry stored) {
    return Optional.of(Binding.NONE);
  }

  default Download revise(Download stored) {
    return stored;
  }
}
