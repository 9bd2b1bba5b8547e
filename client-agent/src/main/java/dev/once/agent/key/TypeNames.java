package dev.once.agent.key;

import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Language;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Statements;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells whether code can learn the name of a type that its compiler calls by its path and line. */
final class TypeNames {
  private static final List<String> WORDS =
      List.of(
          "__PRETTY_FUNCTION__",
          "__FUNCSIG__",
          "L__FUNCSIG__",
          "__builtin_FUNCSIG",
          "__FUNCDNAME__",
          "__builtin_dump_struct");

  /**
   * In C++ they name a type within a conversion to it, and by Microsoft's rules within its class
   * too.
   */
  static final List<String> FUNCTION_NAMES =
      List.of("__func__", "__FUNCTION__", "__builtin_FUNCTION");

  private static final Set<String> KEYWORDS = Set.of("struct", "union", "enum");

  private TypeNames() {}

  static boolean mayShow(Unit unit, Vocabulary words) {
    return unit.family().namesTypesByPosition()
        && (words.mayUseAny(WORDS)
            || (unit.invocation().language().isCxx() && words.mayUseAny(FUNCTION_NAMES)));
  }

  /** Every {@code assert} has such a word, but much C has no type for it to name in that way. */
  static boolean show(Unit unit, PreprocessedText text, String code, Location location) {
    if (!unit.family().namesTypesByPosition()) {
      return false;
    }
    Dialect dialect = unit.toolchain().dialect();
    if (WORDS.stream().anyMatch(code::contains)) {
      return unit.invocation().language().base() != Language.C
          || hasUnnamedType(
              text.codeOf(file -> location.isOfProject(file) || location.roots().contain(file)),
              dialect);
    }
    return unit.invocation().language().isCxx()
        && FUNCTION_NAMES.stream().anyMatch(code::contains)
        && (code.contains("__builtin_FUNCTION")
            || unit.invocation().has(Effect.MICROSOFT_RULES)
            || Statements.convertWithAny(FUNCTION_NAMES, code, dialect));
  }

  /**
   * One in C that has neither a tag, nor a plain typedef, nor an end that declares nothing with it.
   */
  static boolean hasUnnamedType(String code, Dialect dialect) {
    List<Token> tokens = Tokenizer.tokens(code.replace('\n', ' '), dialect);
    // For each open brace: null unless it starts an untagged type, and else whether a typedef leads
    // to it.
    List<@Nullable Boolean> open = new ArrayList<>();
    for (int i = 0; i + 2 < tokens.size(); i++) {
      Token token = tokens.get(i);
      Token next = tokens.get(i + 1);
      if (KEYWORDS.contains(token.text())) {
        if (next.is("{")) {
          open.add(i > 0 && tokens.get(i - 1).is("typedef"));
          i++;
        } else if (!next.isIdentifier() || tokens.get(i + 2).is("(")) {
          return true;
        }
      } else if (token.is("{")) {
        open.add(null);
      } else if (token.is("}") && !open.isEmpty()) {
        Boolean ofTypedef = open.remove(open.size() - 1);
        boolean named =
            next.isIdentifier() && (tokens.get(i + 2).is(";") || tokens.get(i + 2).is(","));
        if (ofTypedef != null && !next.is(";") && !(ofTypedef && named)) {
          return true;
        }
      }
    }
    return false;
  }
}
