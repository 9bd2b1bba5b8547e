package dev.once.agent.preprocess.scan;

import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.agent.preprocess.macro.Builtins;
import dev.once.agent.preprocess.macro.Expander;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The built-in macros of one scan. What only the compiler knows is noted as a question for it. */
final class CompilerBuiltins implements Builtins {
  private final Preprocessor compiler;
  private final DirectiveWalk walk;
  private final Set<String> questions = new LinkedHashSet<>();
  private final Set<String> removed = new HashSet<>();

  CompilerBuiltins(Preprocessor compiler, DirectiveWalk walk) {
    this.compiler = compiler;
    this.walk = walk;
  }

  /** While there are any, the scan rests on guesses. */
  Set<String> questions() {
    return questions;
  }

  @Override
  public boolean isBuiltin(String name) {
    return name.startsWith("_") && compiler.hasBuiltinMacro(name) && !removed.contains(name);
  }

  /** For {@code #undef}. */
  void remove(String name) {
    if (isBuiltin(name)) {
      removed.add(name);
    }
  }

  @Override
  public Token expand(String name, Expander rest) {
    return switch (name) {
      case "_Pragma", "__pragma" -> Token.of(Kind.IDENTIFIER, name);
      case "__LINE__" -> number(truthfulFile().line);
      case "__INCLUDE_LEVEL__" -> number(truthfulFile().depth);
      case "__FILE__" -> path(truthfulFile().location.name());
      case "__FILE_NAME__" -> string(PathNames.baseName(truthfulFile().location.name()));
      case "__BASE_FILE__" -> path(walk.source());
      case "__has_include", "__has_include_next" -> hasInclude(name, rest);
      case "__COUNTER__", "__DATE__", "__TIME__", "__TIMESTAMP__", "__has_embed", "__identifier" ->
          throw new ScanAbandoned(name + " in a directive");
      case "__FLT_EVAL_METHOD__" -> answer(name);
      default -> answer(name, rest);
    };
  }

  private Token path(String name) {
    walk.closure().spellings().inText().add(name);
    return string(name);
  }

  private OpenFile truthfulFile() {
    OpenFile file = walk.current();
    if (file.renumbered) {
      throw new ScanAbandoned("a directive asks for its place after #line");
    }
    return file;
  }

  private Token hasInclude(String name, Expander rest) {
    if (name.endsWith("next")
        && rest.isInMacro()
        && compiler.rules().contains(ScanRule.RESTARTS_SEARCH_IN_MACROS)) {
      throw new ScanAbandoned(name + " in a macro");
    }
    expect("(", rest.next(), name);
    HeaderName header = HeaderName.read(rest);
    expect(")", rest.next(), name);
    return number(walk.lookUp(header, name.endsWith("next")) ? 1 : 0);
  }

  private Token answer(String name, Expander rest) {
    expect("(", rest.nextUnexpanded(), name);
    boolean expands = compiler.expandsOperandOf(name);
    List<Token> operand = new ArrayList<>();
    Token token = expands ? rest.next() : rest.nextUnexpanded();
    while (token.isIdentifier() || token.is("::") || token.kind() == Kind.STRING) {
      operand.add(token);
      token = expands ? rest.next() : rest.nextUnexpanded();
    }
    expect(")", token, name);
    return answer(name + "(" + Token.spell(operand) + ")");
  }

  private Token answer(String question) {
    Optional<String> answer = compiler.answer(question);
    if (answer.isEmpty()) {
      questions.add(question);
    } else if (!compiler.isSteady(question, answer.get(), walk.current().system)) {
      walk.closure().unsteadyAnswers().add(question);
    }
    // Headers mostly ask after what exists, so this guess finds most later questions in one round.
    return Token.of(Kind.NUMBER, answer.orElse("1"));
  }

  private static void expect(String spelling, Token token, String name) {
    if (!token.is(spelling)) {
      throw new ScanAbandoned(name + " lacks its " + spelling);
    }
  }

  private static Token number(int value) {
    return Token.of(Kind.NUMBER, Integer.toString(value));
  }

  private static Token string(String text) {
    return Token.of(Kind.STRING, Escapes.quote(text));
  }
}
