package dev.once.agent.preprocess.scan;

import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.WordSet;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Picks out the macro definitions that a unit may use, erring towards more. */
public final class MacroUse {
  private static final Pattern BETWEEN_WORDS = Pattern.compile("[^\\w$\\x80-\\xff]+");

  private final WordSet words = new WordSet();
  private final Set<String> used = new HashSet<>();

  private MacroUse() {}

  public static List<Closure.Definition> relevantDefinitions(
      Closure closure, List<PreprocessedText.Pragma> pragmas, Collection<Macro> predefined) {
    MacroUse use = new MacroUse();
    // A pragma's macros are expanded only when it is compiled, and _Pragma hides them in a string.
    pragmas.forEach(
        pragma ->
            Stream.of(BETWEEN_WORDS.split(pragma.text()))
                .forEach(word -> use.words.add(word.hashCode())));
    closure.inclusions().stream()
        .map(Inclusion::content)
        .distinct()
        .forEach(content -> content.addWordsTo(use.words));
    Set<Macro> pending = new LinkedHashSet<>(predefined);
    for (Closure.Definition definition : closure.definitions()) {
      if (definition.macro() != null) {
        pending.add(definition.macro());
      }
    }
    List<Macro> unused = new ArrayList<>(pending);
    // Following plain mentions to their end first leaves few names for the slower test.
    while (unused.removeIf(macro -> use.isMentioned(macro.name()) && use.add(macro))
        || unused.removeIf(macro -> use.canBePasted(macro) && use.add(macro))) {}
    return closure.definitions().stream()
        .filter(definition -> use.isMentioned(definition.name()))
        .toList();
  }

  /** Reserved names count as mentioned, since the compiler itself may care about them. */
  private boolean isMentioned(String name) {
    return words.contains(name.hashCode())
        || used.contains(name)
        || name.startsWith("__")
        || name.startsWith("_FORTIFY");
  }

  private boolean add(Macro macro) {
    used.add(macro.name());
    for (Token token : macro.tokens()) {
      words.add(token.text().hashCode());
    }
    return true;
  }

  /**
   * Whether {@code ##} could put the name together from words that the unit has. A lone constant is
   * exempt: if it is used, its whole definition shows in the preprocessed text.
   */
  private boolean canBePasted(Macro macro) {
    String name = macro.name();
    boolean[] reachable = new boolean[name.length() + 1];
    reachable[0] = true;
    for (int start = 0; start < name.length(); start++) {
      int hash = 0;
      for (int end = start; reachable[start] && end < name.length(); end++) {
        hash = 31 * hash + name.charAt(end);
        reachable[end + 1] |= words.contains(hash);
      }
    }
    if (!reachable[name.length()]) {
      return false;
    }
    List<Token> body = macro.tokens();
    return body.size() > 1 || (body.size() == 1 && body.get(0).isIdentifier());
  }
}
