package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.agent.preprocess.lex.Tokenizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Puts one call's arguments into a macro's body, and applies {@code #} and {@code ##}. */
final class Substitution {
  /** Stands for an empty operand until pasting is done. */
  private static final Token PLACEMARKER = Token.END;

  private final Macro.Shape shape;
  private final List<Token> body;
  private final List<List<Token>> arguments;
  private final Map<Integer, List<Token>> expanded = new HashMap<>();
  private final Expander expander;
  private final MacroContext context;
  private int position;
  private boolean inOptional;

  Substitution(
      Macro.Shape shape, List<List<Token>> arguments, Expander expander, MacroContext context) {
    this.shape = shape;
    this.body = shape.body();
    this.arguments = arguments;
    this.expander = expander;
    this.context = context;
  }

  List<Token> result(boolean spaced) {
    List<Token> tokens = substituteUntil(body.size());
    tokens.removeIf(Token::isEnd);
    if (!tokens.isEmpty()) {
      tokens.set(0, tokens.get(0).withSpace(spaced));
    }
    return tokens;
  }

  private List<Token> substituteUntil(int end) {
    List<Token> out = new ArrayList<>();
    while (position < end) {
      boolean pasted = body.get(position).kind() == Kind.PASTE;
      if (pasted && (out.isEmpty() || ++position == end)) {
        throw new ScanAbandoned("## at the edge of a macro");
      }
      Token token = body.get(position);
      if (pasted && isVariadic(parameterIndex(token)) && out.get(out.size() - 1).is(",")) {
        applyCommaExtension(out);
        continue;
      }
      List<Token> operand = readOperand(pasted, end);
      context.spend(operand.size());
      Token first = operand.isEmpty() ? PLACEMARKER : operand.get(0).withSpace(token.spaced());
      out.add(pasted ? paste(out.remove(out.size() - 1), first) : first);
      if (operand.size() > 1) {
        out.addAll(operand.subList(1, operand.size()));
      }
    }
    return out;
  }

  /**
   * In {@code , ## __VA_ARGS__} nothing is pasted, and the comma goes if the argument is left out.
   */
  private void applyCommaExtension(List<Token> out) {
    int index = parameterIndex(body.get(position++));
    if (index == arguments.size()) {
      out.set(out.size() - 1, PLACEMARKER);
    }
    context.spend(argument(index).size());
    out.addAll(argument(index));
  }

  private List<Token> readOperand(boolean pasted, int end) {
    Token token = body.get(position++);
    if (token.kind() == Kind.HASH
        && position < end
        && (parameterIndex(body.get(position)) >= 0 || isOptional(body.get(position)))) {
      return List.of(stringify(readOperand(true, end)));
    }
    if (isOptional(token)) {
      return readOptional(end);
    }
    int index = parameterIndex(token);
    if (index < 0) {
      return List.of(token);
    }
    return pasted || (position < end && body.get(position).kind() == Kind.PASTE)
        ? argument(index)
        : expandedArgument(index);
  }

  private boolean isOptional(Token token) {
    return shape.variadic() && token.is("__VA_OPT__");
  }

  private List<Token> readOptional(int end) {
    int closing = position;
    int depth = 0;
    for (; closing < end; closing++) {
      depth += body.get(closing).is("(") ? 1 : body.get(closing).is(")") ? -1 : 0;
      if (depth <= 0) {
        break;
      }
    }
    if (closing == position || closing == end || inOptional) {
      throw new ScanAbandoned("a malformed __VA_OPT__");
    }
    position++;
    inOptional = true;
    List<Token> content =
        expandedArgument(shape.parameters().size() - 1).isEmpty()
            ? List.of()
            : substituteUntil(closing);
    inOptional = false;
    position = closing + 1;
    return content;
  }

  private int parameterIndex(Token token) {
    return token.isIdentifier() ? shape.parameters().indexOf(token.text()) : -1;
  }

  private boolean isVariadic(int index) {
    return shape.variadic() && index == shape.parameters().size() - 1;
  }

  private List<Token> argument(int index) {
    return index < arguments.size() ? arguments.get(index) : List.of();
  }

  private List<Token> expandedArgument(int index) {
    return expanded.computeIfAbsent(index, unused -> expander.expandArgument(argument(index)));
  }

  private Token stringify(List<Token> tokens) {
    StringBuilder text = new StringBuilder();
    for (Token token : tokens) {
      boolean literal = token.kind() == Kind.STRING || token.kind() == Kind.CHARACTER;
      context.spend(token.text().length());
      text.append(token.spaced() && !token.isEnd() && !text.isEmpty() ? " " : "");
      text.append(literal ? Escapes.escape(token.text()) : token.text());
    }
    return Token.of(Kind.STRING, "\"" + text + "\"");
  }

  private Token paste(Token left, Token right) {
    if (left.isEnd() || right.isEnd()) {
      return left.isEnd() ? right.withSpace(left.spaced()) : left;
    }
    String text = left.text() + right.text();
    context.spend(text.length() / 8);
    List<Token> lexed = Tokenizer.tokens(text, context.dialect);
    if (lexed.size() == 1 && lexed.get(0).is(text) && lexed.get(0).kind() != Kind.PASTE) {
      return lexed.get(0).withSpace(left.spaced());
    }
    // The tokenizer does not join every operator, and a pasted ## is an ordinary one.
    if (lexed.stream()
        .allMatch(part -> part.kind() == Kind.PUNCTUATOR || part.kind() == Kind.PASTE)) {
      return Token.of(Kind.PUNCTUATOR, text).withSpace(left.spaced());
    }
    throw new ScanAbandoned("pasting gives no token: " + text);
  }
}
