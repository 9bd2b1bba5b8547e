package dev.once.agent.preprocess.prune;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * Cuts a unit into its declarations, and tells each word which of them declare it. It knows only
 * the usual grammar. Whatever it cannot read is not inert, and pins every name in it.
 */
final class DeclarationReader {
  /** They have the linker's symbols depend on whether a name was mentioned. */
  private static final Set<String> PINNING =
      Set.of("weak", "__weak__", "weakref", "__weakref__", "alias", "__alias__");

  private final Tokens tokens;
  private final Set<Word.Kind> specifiers = EnumSet.noneOf(Word.Kind.class);
  private int at;

  /** Whether the specifiers may give the type of a function. */
  private boolean mayBeFunction;

  private DeclarationReader(Tokens tokens) {
    this.tokens = tokens;
  }

  static List<Declaration> read(Tokens tokens) {
    DeclarationReader reader = new DeclarationReader(tokens);
    List<Declaration> all = new ArrayList<>();
    for (int from = 0; from < tokens.size(); from = all.get(all.size() - 1).to) {
      Declaration declaration = reader.delimit(from);
      reader.noteTagsAndConstants(declaration);
      if (!reader.parse(declaration)) {
        declaration.inert = false;
        reader.pinAll(declaration);
      }
      all.add(declaration);
    }
    return all;
  }

  private Declaration delimit(int from) {
    if (tokens.at(from).kind == Word.Kind.PRAGMA || tokens.at(from).kind == Word.Kind.FOREIGN) {
      return new Declaration(from, from + 1, from + 1);
    }
    boolean initialised = false;
    for (int i = from; i < tokens.size(); i = tokens.partner(i) + 1) {
      Word word = tokens.at(i);
      initialised |= word.is('=');
      if (word.is(';')) {
        return new Declaration(from, i + 1, i + 1);
      } else if (word.is('{') && !initialised && !tokens.opensMembers(i)) {
        int end = tokens.partner(i) + 1;
        return new Declaration(from, i, tokens.at(end).is(';') ? end + 1 : end);
      }
    }
    return new Declaration(from, tokens.size(), tokens.size());
  }

  /** A tag is declared by its first mention outside a list of parameters, and by its members. */
  private void noteTagsAndConstants(Declaration declaration) {
    int nestedTo = 0;
    for (int i = declaration.from; i < declaration.body; i++) {
      Word word = tokens.at(i);
      if (word.is('(')) {
        nestedTo = Math.max(nestedTo, tokens.partner(i));
      } else if (word.kind == Word.Kind.TAG) {
        if (!word.inScope || tokens.at(i + 1).isAny("{;:")) {
          word.declarations.add(declaration);
        }
        word.inScope |= i > nestedTo;
      } else if (word.is('{') && tokens.opensConstants(i)) {
        declaration.enumerations.add(i);
        for (int j = i + 1; j < tokens.partner(i); j = tokens.partner(j) + 1) {
          if (j == i + 1 || tokens.at(j - 1).is(',')) {
            tokens.at(j).declarations.add(declaration);
          }
        }
      }
    }
  }

  private void pinAll(Declaration declaration) {
    for (int i = declaration.from; i < declaration.body; i++) {
      Word word = tokens.at(i);
      word.pinned |= word.kind == Word.Kind.NAME && !word.namesType;
      if (word.is('{')) {
        i = tokens.partner(i);
      }
    }
  }

  /** Returns whether it has understood the declaration. */
  private boolean parse(Declaration declaration) {
    at = declaration.from;
    while (tokens.at(at).kind == Word.Kind.EXTENSION) {
      at++;
    }
    if (tokens.at(at).kind == Word.Kind.ASSERTION) {
      declaration.inert = true;
      return skipOperand() && at + 1 == declaration.to;
    }
    if (!readSpecifiers()) {
      return false;
    }
    declaration.inert = true;
    if (tokens.at(at).is(';')) {
      // Beside anything else, a keyword of ours may be a name in this standard.
      return specifiers.equals(Set.of(Word.Kind.STRUCT))
          || specifiers.equals(Set.of(Word.Kind.ENUM));
    }
    while (readDeclarator(declaration)) {
      if (!tokens.at(at).is(',')) {
        boolean ends = at == (tokens.at(at).is(';') ? declaration.to - 1 : declaration.body);
        return ends && !hasPinningAttribute(declaration);
      }
      at++;
    }
    return false;
  }

  private boolean hasPinningAttribute(Declaration declaration) {
    for (int i = declaration.from; i < declaration.body; i++) {
      if (tokens.at(i).kind == Word.Kind.ATTRIBUTE
          && !Collections.disjoint(InertForms.attributesAt(tokens, i), PINNING)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether they give a type. */
  private boolean readSpecifiers() {
    specifiers.clear();
    mayBeFunction = false;
    for (boolean typed = false; ; ) {
      Word word = tokens.at(at);
      switch (word.kind) {
        case TYPEDEF, EXTERN, STATIC, INLINE, NORETURN, QUALIFIER, EXTENSION -> at++;
        case TYPE -> {
          typed = true;
          at++;
        }
        case ATTRIBUTE -> {
          if (!skipOperand()) {
            return false;
          }
          continue;
        }
        case TYPEOF, STRUCT, ENUM, NAME -> {
          if (typed) {
            return true;
          }
          typed = readNamedType(word);
          if (!typed) {
            return false;
          }
        }
        default -> {
          return typed;
        }
      }
      specifiers.add(word.kind);
    }
  }

  private boolean readNamedType(Word word) {
    mayBeFunction = word.kind == Word.Kind.TYPEOF || word.mayNameFunctionType;
    if (word.kind == Word.Kind.TYPEOF) {
      return skipOperand();
    }
    at++;
    if (word.kind == Word.Kind.NAME) {
      return word.namesType;
    }
    skipAll(Set.of(Word.Kind.ATTRIBUTE));
    int start = at;
    at += tokens.at(at).kind == Word.Kind.TAG ? 1 : 0;
    at = tokens.at(at).is('{') ? tokens.partner(at) + 1 : at;
    return at > start;
  }

  private boolean readDeclarator(Declaration declaration) {
    int start = at;
    int depth = 0;
    while (tokens.at(at).isAny("*(")
        || tokens.at(at).kind == Word.Kind.QUALIFIER
        || tokens.at(at).kind == Word.Kind.ATTRIBUTE) {
      depth += tokens.at(at).is('(') ? 1 : 0;
      if (tokens.at(at).kind != Word.Kind.ATTRIBUTE || !skipOperand()) {
        at++;
      }
    }
    int name = at++;
    if (tokens.at(name).kind != Word.Kind.NAME) {
      return false;
    }
    int around = 0;
    while (name - around > start
        && tokens.at(name - around - 1).is('(')
        && tokens.at(name + around + 1).is(')')) {
      around++;
    }
    for (; tokens.at(at).isAny("([") || (depth > 0 && tokens.at(at).is(')')); at++) {
      depth -= tokens.at(at).is(')') ? 1 : 0;
      at = Math.max(at, tokens.partner(at));
    }
    skipAll(Set.of(Word.Kind.ASM, Word.Kind.ATTRIBUTE));
    boolean initialised = depth == 0 && tokens.at(at).is('=');
    while (initialised && at < declaration.to && !tokens.at(at).isAny(",;")) {
      at = tokens.partner(at) + 1;
    }
    return depth == 0
        && declare(declaration, name, tokens.at(name + around + 1).is('('), initialised);
  }

  private boolean declare(
      Declaration declaration, int name, boolean function, boolean initialised) {
    Word word = tokens.at(name);
    boolean type = specifiers.contains(Word.Kind.TYPEDEF);
    if (word.namesType && !type) {
      return false;
    }
    word.declarations.add(declaration);
    word.namesType = type;
    boolean defines = declaration.body < declaration.to;
    boolean local = specifiers.contains(Word.Kind.STATIC);
    if (type) {
      word.mayNameFunctionType = function || mayBeFunction;
      declaration.inert &= !defines && !initialised;
      return true;
    }
    word.declaredAt = name;
    declaration.symbols.add(word);
    boolean inlined = function && defines && specifiers.contains(Word.Kind.INLINE);
    boolean elsewhere =
        !defines
            && !initialised
            && !local
            && !specifiers.contains(Word.Kind.INLINE)
            && (function || specifiers.contains(Word.Kind.EXTERN));
    declaration.inert &= (inlined && local) || elsewhere;
    // GCC's warning that something static is unused comes after the front end.
    word.pinned |= !inlined && !elsewhere && (local || !function);
    return true;
  }

  private void skipAll(Set<Word.Kind> keywords) {
    boolean more = true;
    while (more) {
      more = keywords.contains(tokens.at(at).kind) && skipOperand();
    }
  }

  /** Passes a keyword and the parentheses after it, if it has any. */
  private boolean skipOperand() {
    boolean has = tokens.at(at + 1).is('(');
    at = has ? tokens.partner(at + 1) + 1 : at;
    return has;
  }
}
