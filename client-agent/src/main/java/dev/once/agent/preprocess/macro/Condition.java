package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import java.util.List;
import java.util.Map;

/** Evaluates the expression of an {@code #if}. */
public final class Condition {
  private static final int COMMA = 1;
  private static final int CHOICE = 2;

  private static final Map<String, String> NAMED_OPERATORS =
      Map.of(
          "and", "&&", "or", "||", "not", "!", "not_eq", "!=", "bitand", "&", "bitor", "|", "xor",
          "^", "compl", "~");

  private final MacroContext context;
  private final Expander expander;
  private Token token = Token.END;
  private int nesting;

  private Condition(List<Token> tokens, MacroContext context) {
    this.context = context;
    expander = new Expander(tokens, context);
  }

  public static boolean isTrue(List<Token> tokens, MacroContext context) {
    Condition condition = new Condition(tokens, context);
    condition.advance();
    Value value = condition.expression(COMMA, true);
    condition.expect("");
    return value.isTrue();
  }

  private void advance() {
    token = expander.next();
    String operator =
        token.isIdentifier() && context.dialect.namedOperators()
            ? NAMED_OPERATORS.get(token.text())
            : null;
    if (operator != null) {
      token = Token.of(Token.Kind.PUNCTUATOR, operator);
    }
  }

  private void expect(String spelling) {
    if (!token.is(spelling)) {
      throw unexpected(token);
    }
    advance();
  }

  private static ScanAbandoned unexpected(Token token) {
    return new ScanAbandoned(
        token.isEnd() ? "a condition ends too soon" : "a condition has a stray " + token.text());
  }

  private static int precedence(String operator) {
    return switch (operator) {
      case "," -> COMMA;
      case "?" -> CHOICE;
      case "||" -> 3;
      case "&&" -> 4;
      case "|" -> 5;
      case "^" -> 6;
      case "&" -> 7;
      case "==", "!=" -> 8;
      case "<", ">", "<=", ">=" -> 9;
      case "<<", ">>" -> 10;
      case "+", "-" -> 11;
      case "*", "/", "%" -> 12;
      default -> 0;
    };
  }

  /** An operand that short-circuiting passes over is not {@code evaluated}, and cannot fail. */
  private Value expression(int weakest, boolean evaluated) {
    if (++nesting > MacroContext.MAX_NESTING) {
      throw new ScanAbandoned("a condition nested more than " + MacroContext.MAX_NESTING + " deep");
    }
    Value left = operand(evaluated);
    while (precedence(token.text()) >= weakest) {
      String operator = token.text();
      advance();
      left =
          operator.equals("?")
              ? choose(left.isTrue(), evaluated)
              : combine(left, operator, evaluated);
    }
    nesting--;
    return left;
  }

  private Value choose(boolean first, boolean evaluated) {
    Value ifTrue = expression(COMMA, evaluated && first);
    expect(":");
    Value ifFalse = expression(CHOICE, evaluated && !first);
    return new Value((first ? ifTrue : ifFalse).bits(), ifTrue.unsigned() || ifFalse.unsigned());
  }

  private Value combine(Value left, String operator, boolean evaluated) {
    boolean decided = operator.equals(left.isTrue() ? "||" : "&&");
    Value right = expression(precedence(operator) + 1, evaluated && !decided);
    // The first is an error, and the compilers disagree about the second.
    boolean undefined =
        switch (operator) {
          case "/", "%" -> right.bits() == 0;
          case "<<", ">>" -> right.bits() < 0 || right.bits() >= Long.SIZE;
          default -> false;
        };
    if (undefined && evaluated) {
      throw new ScanAbandoned("a condition has " + operator + " " + right.bits());
    }
    return left.apply(operator, right);
  }

  private Value operand(boolean evaluated) {
    Token first = token;
    if (first.is("defined")) {
      return defined();
    }
    advance();
    return switch (first.kind()) {
      case NUMBER -> Value.ofNumber(first.text());
      case CHARACTER -> Value.ofCharacter(first.text(), context.dialect);
      case IDENTIFIER -> Value.of(first.is("true") && context.dialect.boolLiterals());
      default -> first.is("(") ? parenthesised(evaluated) : unary(first, evaluated);
    };
  }

  private Value parenthesised(boolean evaluated) {
    Value value = expression(COMMA, evaluated);
    expect(")");
    return value;
  }

  private Value unary(Token operator, boolean evaluated) {
    if (!operator.is("+") && !operator.is("-") && !operator.is("~") && !operator.is("!")) {
      throw unexpected(operator);
    }
    Value value = expression(Integer.MAX_VALUE, evaluated);
    return switch (operator.text()) {
      case "-" -> new Value(-value.bits(), value.unsigned());
      case "~" -> new Value(~value.bits(), value.unsigned());
      case "!" -> Value.of(!value.isTrue());
      default -> value;
    };
  }

  private Value defined() {
    Token name = expander.nextUnexpanded();
    boolean parenthesised = name.is("(");
    if (parenthesised) {
      name = expander.nextUnexpanded();
    }
    if (!name.isIdentifier() || (parenthesised && !expander.nextUnexpanded().is(")"))) {
      throw new ScanAbandoned("\"defined\" without a name");
    }
    advance();
    return Value.of(context.isDefined(name.text()));
  }
}
