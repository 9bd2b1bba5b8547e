package dev.once.agent.preprocess.prune;

import java.util.ArrayList;
import java.util.Set;
import java.util.List;
/**
 * Tells whether all that is inside an unused declaration stays inside it. The lists say what is
 * known to, so whatever is new is kept.
 */
record InertForms(Tokens tokens) {
  /** They say something of the name or the type that is declared, and of nothing else. */
  private static final Set<String> ATTRIBUTES =
      Set.of(
          "access", "aligned", "alloc_align", "alloc_size", "always_inline", "artificial", "cold",
          "const", "counted_by", "deprecated", "error", "format", "format_arg", "gnu_inline", "hot",
          "leaf", "malloc", "may_alias", "mode", "no_instrument_function", "noinline", "nonnull",
          "nonstring", "noreturn", "nothrow", "packed", "pure", "returns_nonnull", "sentinel",
          "unused", "visibility", "warn_unused_result", "warning");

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
      } else if (word.pinned
          || word.kind == Word.Kind.PRAGMA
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

  /** A compound literal out here takes a number too. */
  private boolean suitsHead(int index) {
    Word word = tokens.at(index);
    return word.kind != Word.Kind.ASM && (!word.is('{') || tokens.opensMembers(index));
  }

  private boolean suitsBody(int index) {
    Word word = tokens.at(index);
    return switch (word.kind) {
      case STATIC, EXTERN, INLINE, NORETURN -> false;
      case ASM -> tokens.at(index - 1).isAny(";{}");
      case PUNCTUATOR -> !word.is('{') || opensNoFunction(index);
      // To name a symbol before its last declaration may change the order of the unit's symbols.
      case NAME ->
          word.declaredAt < index
              && !FUNCTION_NAMES.contains(word.text)
              && (word.declaredAt >= 0
                  || word.namesType
                  || word.text.startsWith("__")
                  || !tokens.at(index + 1).is('('));
      default -> true;
    };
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
