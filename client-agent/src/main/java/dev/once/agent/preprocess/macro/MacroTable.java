package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Macro;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The macros in force at one point of a unit. */
public final class MacroTable {
  /** The C++ library alone defines thousands. */
  private static final int TYPICAL_CAPACITY = 8192;

  private final Map<String, Macro> macros;
  private final Map<String, Deque<Optional<Macro>>> pushed = new HashMap<>();

  public MacroTable(Map<String, Macro> predefined) {
    macros = new HashMap<>(TYPICAL_CAPACITY);
    macros.putAll(predefined);
  }

  public @Nullable Macro get(String name) {
    return macros.get(name);
  }

  public void define(Macro macro) {
    macros.put(macro.name(), macro);
  }

  public void undefine(String name) {
    macros.remove(name);
  }

  public void push(String name) {
    pushed
        .computeIfAbsent(name, unused -> new ArrayDeque<>())
        .push(Optional.ofNullable(macros.get(name)));
  }

  public void pop(String name) {
    Deque<Optional<Macro>> saved = pushed.get(name);
    if (saved != null && !saved.isEmpty()) {
      saved.pop().ifPresentOrElse(this::define, () -> undefine(name));
    }
  }
}
