package dev.once.agent.preprocess.prune;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Tells whether all that is inside an unused declaration stays inside it. The lists say what is
 * known to, so whatever is new is kept.
 */
record InertForms(Tokens tokens) {
  /** They say something of the name or the type that is declared, and of nothing else. */
  private static final Set<String> ATTRIBUTES =
      Set.of(
          "access",
          "aligned",
          "alloc_align",
          "alloc_size",
          "always_inline",
          "artificial",
          "cold",
          "const",
          "counted_by",
          "deprecated",
          "error",
          "format",
          "format_arg",
          "gnu_inline",
          "hot",
          "leaf",
          "malloc",
          "may_alias",
          "mode",
          "no_instrument_function",
          "noinline",
          "nonnull",
          "nonstring",
          "noreturn",
          "nothrow",
          "packed",
          "pure",
          "returns_nonnull",
          "sentinel",
          "unused",
          "visibility",
          "warn_unused_result",
          "warning");

  /** In a body, any other could be added to a function of the file's by declaring that again. */
  private static final Set<String> ATTRIBUTES_IN_BODY =
      Set.of("fallthrough", "may_alias", "packed", "unused");

  /** GCC can give these, like all static variables, a number from one count for the whole unit. */
  private static final Set<String> FUNCTION_NAMES =
      Set.of("__func__", "__FUNCTION__", "__PRETTY_FUNCTION__");

  /** The names in the {@code __attribute__} at this index. */
  static List<String> attributesAt(Tokens tokens, int keyword) {
    if (!tokens.at(keyword + 1).is('(') || !tokens.at(keyword + 2).is('(')) {
      return List.of("");
    }
    List<String> names = new ArrayList<>();
    for (int i = keyword + 3; i < tokens.partner(keyword + 2); i = tokens.partner(i) + 1) {
      if (!tokens.at(i).isAny(",(")) {
        names.add(tokens.at(i).text);
      }
    }
    return names;
  }

  boolean staysInside(Declaration declaration) {
    boolean qualifies = false;
    for (int i = declaration.from; i < declaration.to; i++) {
      Word word = tokens.at(i);
      qualifies |= word.kind == Word.Kind.QUALIFIER;
      boolean inBody = i > declaration.body;
      if (word.kind == Word.Kind.ATTRIBUTE) {
        Set<String> known = inBody ? ATTRIBUTES_IN_BODY : ATTRIBUTES;
        if (!attributesAt(tokens, i).stream().map(InertForms::bare).allMatch(known::contains)) {
          return false;
        }
      } else if (word.kind == Word.Kind.PRAGMA
          // Clang adds the attribute to the structure itself.
          || (word.kind == Word.Kind.TAG && tokens.at(i - 1).is(')') && !tokens.at(i + 1).is('{'))
          || (word.is('[') && tokens.at(i + 1).is('['))
          // A member of a qualified structure makes a qualified type, which no spelling shows.
          || (qualifies && word.kind == Word.Kind.MEMBER)
          || !(inBody ? suitsBody(i) : i == declaration.body || suitsHead(i))) {
        return false;
      }
    }
    return true;
  }

  private static String bare(String attribute) {
    return attribute.length() > 4 && attribute.startsWith("__") && attribute.endsWith("__")
        ? attribute.substring(2, attribute.length() - 2)
        : attribute;
  }

  private boolean suitsHead(int index) {
    Word word = tokens.at(index);
    return switch (word.kind) {
      case ASM -> false;
      // A compound literal out here takes a number too.
      case PUNCTUATOR -> !word.is('{') || tokens.opensMembers(index);
      case NAME -> mayBeMentioned(index) || tokens.followsType(index);
      default -> true;
    };
  }

  /** To name a symbol before its last declaration may change the order of the unit's symbols. */
  private boolean mayBeMentioned(int name) {
    return !tokens.at(name).pinned && tokens.at(name).declaredAt <= name;
  }

  /** A function that a body declares is merged with any other of that name. */
  private boolean suitsBody(int index) {
    Word word = tokens.at(index);
    return switch (word.kind) {
      case STATIC, EXTERN, STORAGE, TYPEDEF, INLINE, NORETURN -> false;
      case ASM -> tokens.at(index - 1).isAny(";{}");
      case PUNCTUATOR -> !word.is('{') || opensNoFunction(index);
      case TYPEOF -> declaresNoFunction(index);
      case NAME ->
          mayBeMentioned(index)
              && !FUNCTION_NAMES.contains(word.text)
              && !word.mayNameFunctionType
              && (word.namesType || !hasArguments(index) || isCall(index));
      default -> true;
    };
  }

  private boolean hasArguments(int name) {
    int next = name + 1;
    for (int before = name - 1; tokens.at(next).is(')') && tokens.at(before).is('('); before--) {
      next++;
    }
    return tokens.at(next).is('(');
  }

  /** Of a function that has been declared, since a call of another declares that. */
  private boolean isCall(int name) {
    Word word = tokens.at(name);
    return (word.declaredAt >= 0 || word.text.startsWith("__")) && !mayBeDeclared(name);
  }

  private boolean mayBeDeclared(int name) {
    int at = tokens.beforeDeclarator(name);
    Word before = tokens.at(at);
    if (before.is(')')) {
      Word.Kind lead = tokens.at(tokens.partner(at) - 1).kind;
      return lead == Word.Kind.TYPEOF || lead == Word.Kind.ATTRIBUTE || lead == Word.Kind.NAME;
    } else if (before.is(',')) {
      while (!tokens.at(at).isAny("([{")) {
        at = Math.min(at, tokens.partner(at)) - 1;
      }
      return tokens.at(at).is('{') || tokens.at(at - 1).kind == Word.Kind.CONTROL;
    }
    return tokens.followsType(name)
        || tokens.at(at + 1).kind == Word.Kind.QUALIFIER
        || (before.kind == Word.Kind.NAME && (at == name - 1 || before.isReserved()))
        || (before.is('}') && tokens.opensMembers(tokens.partner(at)));
  }

  /** It is in a cast, or gives the type of something that has a value. */
  private boolean declaresNoFunction(int typeOf) {
    if (!tokens.at(typeOf + 1).is('(')) {
      return false;
    }
    int next = tokens.partner(typeOf + 1) + 1;
    if (tokens.at(next).kind == Word.Kind.NAME) {
      return tokens.at(next + 1).is('=');
    }
    while (tokens.at(next).is('*') || tokens.at(next).kind == Word.Kind.QUALIFIER) {
      next++;
    }
    return tokens.at(next).isAny("),");
  }

  /** A nested function, even one in the old style, takes a number. */
  private boolean opensNoFunction(int brace) {
    Word before = tokens.at(brace - 1);
    if (before.is(')')) {
      Word lead = tokens.at(tokens.partner(brace - 1) - 1);
      return lead.kind == Word.Kind.CONTROL
          || lead.kind == Word.Kind.OTHER
          || lead.isAny("=(,")
          || tokens.opensMembers(brace);
    }
    return before.kind == Word.Kind.OTHER || before.isAny("(=,{}:") || tokens.opensMembers(brace);
  }
}
