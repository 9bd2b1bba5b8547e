package dev.once.agent.preprocess.code;

import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.WordSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Recognises a macro such as {@code P(x) _Pragma(#x)} that can only make harmless pragmas, since
 * other macros alone call it, each with the pragma's name written out. The C library has one.
 *
 * @param macros the definitions that a unit may expand
 * @param code the words that its code has outside them
 */
record PragmaWrappers(List<Macro> macros, WordSet code) {
  /** Longer ones are not worth cutting up in every way. */
  private static final int MAX_NAME = 64;

  boolean isHarmless(Macro macro) {
    String name = macro.name();
    if (!isWrapper(macro) || name.length() > MAX_NAME || code.contains(name.hashCode())) {
      return false;
    }
    // A word that a parenthesis always follows can end a pasted name, but stand nowhere else in it.
    Set<String> called = new HashSet<>();
    Set<String> loose = new HashSet<>();
    for (Macro.Shape user : mentioningPartOf(name)) {
      List<Token> body = user.body();
      for (int i = 0; i < body.size(); i++) {
        String word = fixedText(user, i);
        if (word.equals(name) && !startsHarmlessly(user, i + 1)) {
          return false;
        }
        (fixedText(user, i + 1).equals("(") ? called : loose).add(word);
      }
    }
    return !canPaste(name, loose, called);
  }

  private static boolean isWrapper(Macro macro) {
    if (Arrays.stream(macro.mentions().words())
        .noneMatch(word -> word == Mark.COMPUTED_PRAGMA.hash())) {
      return false;
    }
    Macro.Shape shape = macro.shape();
    return shape.parameters().size() == 1
        && !shape.parameters().contains("_Pragma")
        && shape.body().stream()
            .map(Token::text)
            .toList()
            .equals(List.of("_Pragma", "(", "#", shape.parameters().get(0), ")"));
  }

  private List<Macro.Shape> mentioningPartOf(String name) {
    WordSet parts = new WordSet();
    for (int start = 0; start < name.length(); start++) {
      for (int end = start + 1; end <= name.length(); end++) {
        parts.add(name.substring(start, end).hashCode());
      }
    }
    List<Macro.Shape> shapes = new ArrayList<>();
    for (Macro macro : macros) {
      if (Arrays.stream(macro.mentions().words()).anyMatch(parts::contains)) {
        shapes.add(macro.shape());
      }
    }
    return shapes;
  }

  /** The operand of {@code #} is not expanded, so the pragma starts with these very words. */
  private static boolean startsHarmlessly(Macro.Shape user, int at) {
    return fixedText(user, at).equals("(")
        && Set.of("GCC", "clang").contains(fixedText(user, at + 1))
        && Mark.isHarmlessPragma(fixedText(user, at + 2))
        && at + 3 < user.body().size()
        && user.body().get(at + 3).kind() != Token.Kind.PASTE;
  }

  /** Empty for a parameter, and past the end. */
  private static String fixedText(Macro.Shape shape, int index) {
    String text = index < shape.body().size() ? shape.body().get(index).text() : "";
    return shape.parameters().contains(text) ? "" : text;
  }

  /** From two words or more. Built-in macros supply any digit. */
  private boolean canPaste(String name, Set<String> loose, Set<String> called) {
    BitSet ends = new BitSet();
    for (int start = 0; start >= 0 && start < name.length(); start = ends.nextSetBit(start + 1)) {
      for (int end = start + 1; end <= name.length() - (start == 0 ? 1 : 0); end++) {
        String part = name.substring(start, end);
        if (code.contains(part.hashCode())
            || loose.contains(part)
            || (end == name.length() && called.contains(part))
            || (part.length() == 1 && Character.isDigit(part.charAt(0)))) {
          ends.set(end);
        }
      }
    }
    return ends.get(name.length());
  }
}
