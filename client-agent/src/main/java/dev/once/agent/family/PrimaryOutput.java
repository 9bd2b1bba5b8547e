package dev.once.agent.family;

import dev.once.agent.call.launcher.Launcher;
import dev.once.core.store.Key;
import dev.once.proto.v1.Entry;
import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;

/** What a compile's main output needs besides being copied, as PCHs do. */
public interface PrimaryOutput {
  PrimaryOutput ORDINARY = new PrimaryOutput() {};

  /**
   * How to make it in the form in which it is stored.
   *
   * @param options added to the caller's
   * @param finish then gives the file the form that the caller asked for
   */
  record Making(List<String> options, Consumer<Launcher> finish) {}

  /** Call it just before the compile. */
  default Making prepare(Unit unit) {
    return new Making(List.of(), launcher -> {});
  }

  /** Throws to say why the one that has just been written there must not be stored. */
  default void requireLasting(String path) throws IOException {}

  /** Whether files of split debug information may lie beside it, in any number. */
  default boolean hasSideFiles() {
    return false;
  }

  /** It has been made, or put in place, under this key. */
  default void noteOrigin(Entry entry, Key key) {}
}
