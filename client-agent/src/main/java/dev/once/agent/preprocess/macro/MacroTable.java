package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The macros in force at one point of a unit. A unit defines thousands and looks up few, so this is
 * an open table in which a new definition allocates nothing and reads no name.
 */
public final class MacroTable {
  /** The C library alone defines thousands. */
  private static final int FIRST_BITS = 13;

  /** Only names that were made to collide come near it. */
  private static final int MAX_PROBES = 1000;

  private int bits = FIRST_BITS;
  private int[] hashes = new int[1 << bits];
  private @Nullable Macro[] macros = new Macro[1 << bits];
  private int size;
  private final Map<String, Deque<Optional<Macro>>> pushed = new HashMap<>();

  public MacroTable(Map<String, Macro> predefined) {
    predefined.values().forEach(this::define);
  }

  public @Nullable Macro get(String name) {
    return get(name, name.hashCode());
  }

  @Nullable Macro get(String name, int hash) {
    return macros[slotOf(name, hash)];
  }

  public void define(Macro macro) {
    int slot = slotOf(macro.name(), macro.hash());
    if (((slot - homeOf(macro.hash())) & (macros.length - 1)) > MAX_PROBES) {
      throw new ScanAbandoned("too many macros have names with like hashes");
    }
    size += macros[slot] == null ? 1 : 0;
    hashes[slot] = macro.hash();
    macros[slot] = macro;
    if (3 * size > 2 * macros.length) {
      grow();
    }
  }

  public void undefine(String name) {
    int mask = macros.length - 1;
    int gap = slotOf(name, name.hashCode());
    if (macros[gap] == null) {
      return;
    }
    // A search ends at a gap, so those that had to pass this slot move back.
    for (int slot = (gap + 1) & mask; macros[slot] != null; slot = (slot + 1) & mask) {
      if (((slot - homeOf(hashes[slot])) & mask) >= ((slot - gap) & mask)) {
        hashes[gap] = hashes[slot];
        macros[gap] = macros[slot];
        gap = slot;
      }
    }
    macros[gap] = null;
    size--;
  }

  private int homeOf(int hash) {
    return (hash * 0x9e3779b9) >>> -bits;
  }

  /** That of the macro, or else the free one where it belongs. */
  private int slotOf(String name, int hash) {
    int slot = homeOf(hash);
    for (Macro macro;
        (macro = macros[slot]) != null && !(hashes[slot] == hash && macro.name().equals(name)); ) {
      slot = (slot + 1) & (macros.length - 1);
    }
    return slot;
  }

  private void grow() {
    @Nullable Macro[] all = macros;
    bits += 2;
    hashes = new int[1 << bits];
    macros = new Macro[1 << bits];
    size = 0;
    for (Macro macro : all) {
      if (macro != null) {
        define(macro);
      }
    }
  }

  public void push(String name) {
    pushed.computeIfAbsent(name, unused -> new ArrayDeque<>()).push(Optional.ofNullable(get(name)));
  }

  public void pop(String name) {
    Deque<Optional<Macro>> saved = pushed.get(name);
    if (saved != null && !saved.isEmpty()) {
      saved.pop().ifPresentOrElse(this::define, () -> undefine(name));
    }
  }
}
