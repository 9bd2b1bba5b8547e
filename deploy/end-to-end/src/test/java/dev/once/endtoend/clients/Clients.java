package dev.once.endtoend.clients;

import dev.once.endtoend.harness.Machine;
import java.util.Optional;

/** What the tests of other tools share. */
final class Clients {
  private Clients() {}

  /** Its clients are Debian's, unless the property {@code clients.path} says where others are. */
  static Machine machine() {
    Machine machine = new Machine();
    Optional.ofNullable(System.getProperty("clients.path"))
        .ifPresent(
            first -> machine.environment.merge("PATH", first, (rest, added) -> added + ":" + rest));
    return machine;
  }
}
