package dev.once.agent.preprocess.prune;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Finds where a unit first spells each qualified type and each pointer type. GCC numbers such a
 * type when it first meets it, and where one variable is read as two types, it holds the variable
 * in the one with the lower number. So even an unused declaration leaves that order behind.
 */
final class DerivedTypes {
  private final Tokens tokens;
  private final Set<List<Word>> met = new HashSet<>();

  DerivedTypes(Tokens tokens) {
    this.tokens = tokens;
  }

  /**
   * Call it for each declaration in turn. For one that is left out, it gives the types that no
   * earlier one has spelt, of those that kept code can have.
   */
  List<String> newIn(Declaration declaration) {
    List<String> found = new ArrayList<>();
    for (int i = declaration.from; i < declaration.to; i++) {
      int start = i;
      boolean derived = false;
      boolean typed = false;
      boolean available = true;
      for (; isPart(i, typed); i++) {
        Word word = tokens.at(i);
        boolean derives = word.kind == Word.Kind.QUALIFIER || word.is('*');
        derived |= derives;
        typed |= !derives && word.kind != Word.Kind.STRUCT && word.kind != Word.Kind.ENUM;
        available &= word.used || word.declarations.isEmpty();
      }
      if (derived && typed && available && met.add(tokens.range(start, i)) && !declaration.kept) {
        found.add(spell(start, i));
      }
    }
    return found;
  }

  private boolean isPart(int index, boolean typed) {
    Word word = tokens.at(index);
    return switch (word.kind) {
      case QUALIFIER, TYPE, STRUCT, ENUM, TAG -> true;
      case NAME -> word.namesType && !typed;
      case PUNCTUATOR -> typed && word.is('*');
      default -> false;
    };
  }

  private String spell(int from, int to) {
    StringBuilder spelling = new StringBuilder();
    for (int i = from; i < to; i++) {
      spelling.append(tokens.at(i).text).append(' ');
    }
    return spelling.toString();
  }
}
