package dev.once.agent.preprocess.prune;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds where a unit first spells each qualified type and each pointer type. GCC numbers such a
 * type when it first meets it, and where one variable is read as two types of one size, it holds
 * the variable in the one with the lower number. So even an unused declaration can leave that order
 * behind.
 */
final class DerivedTypes {
  private final String code;
  private final Tokens tokens;
  private final Set<List<Word>> met = new HashSet<>();

  /** An integer is preferred to a pointer, and pointers to data are all alike. */
  private final boolean pointersCount;

  DerivedTypes(String code, Tokens tokens) {
    this.code = code;
    this.tokens = tokens;
    pointersCount =
        Stream.of("float", "double", "union").anyMatch(word -> tokens.name(word).inOwnCode);
  }

  /**
   * Call it for each declaration in turn. For one that is left out, it gives the types that nothing
   * earlier has spelt, of those that the kept code can have.
   */
  List<String> newIn(Declaration declaration) {
    List<String> found = new ArrayList<>();
    for (int i = declaration.from; i < declaration.to; i++) {
      int start = i;
      boolean typed = false;
      boolean qualified = false;
      for (; isSpecifier(tokens.at(i), typed); i++) {
        Word.Kind kind = tokens.at(i).kind;
        qualified |= kind == Word.Kind.QUALIFIER;
        typed |= kind == Word.Kind.TYPE || kind == Word.Kind.TAG || kind == Word.Kind.NAME;
      }
      if (typed && qualified && isScalar(start, i)) {
        note(declaration, start, i, found);
      }
      while (typed && pointersCount && tokens.at(i).is('*')) {
        do {
          i++;
        } while (tokens.at(i).kind == Word.Kind.QUALIFIER);
        note(declaration, start, i, found);
      }
    }
    return found;
  }

  private static boolean isSpecifier(Word word, boolean typed) {
    return switch (word.kind) {
      case QUALIFIER, TYPE, STRUCT, ENUM, TAG -> true;
      case NAME -> word.namesType && !typed;
      default -> false;
    };
  }

  /** As far as its spelling shows. */
  private boolean isScalar(int from, int to) {
    for (int i = from; i < to; i++) {
      if (tokens.at(i).kind == Word.Kind.STRUCT || tokens.at(i).text.equals("void")) {
        return false;
      }
    }
    return true;
  }

  private void note(Declaration declaration, int from, int to, List<String> found) {
    List<Word> words = tokens.range(from, to);
    if (met.add(words)
        && !declaration.kept
        && words.stream().allMatch(word -> word.inOwnCode || word.is('*'))) {
      String spelling = words.stream().map(word -> word.text).collect(Collectors.joining(" "));
      if (!isInForeignCode(spelling, tokens.offset(from))) {
        found.add(spelling);
      }
    }
  }

  /** As a parameter, which is where system headers have the usual types. */
  private boolean isInForeignCode(String spelling, int before) {
    String parameter = "(" + spelling + (spelling.endsWith("*") ? "" : " *");
    int at = code.indexOf(parameter);
    return at >= 0 && at < before - 1 && tokens.isForeignAt(at);
  }
}
