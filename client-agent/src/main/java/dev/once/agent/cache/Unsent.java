package dev.once.agent.cache;

import dev.once.core.text.Printable;
import java.util.Optional;

/** How many results have not reached a remote, and why the last has not. */
record Unsent(int count, String cause) {
  static final Unsent NONE = new Unsent(0, "");

  Unsent plus(int more, String latest) {
    return more == 0 ? this : new Unsent(count + more, latest);
  }

  Optional<String> describe() {
    return count == 0
        ? Optional.empty()
        : Optional.of(
            (count == 1 ? "1 result is" : count + " results are")
                + " not uploaded: "
                + Printable.of(cause));
  }
}
