package dev.once.agent.preprocess.macro;

import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Expands the tokens of one directive, on demand. */
public final class Expander {
  private static final class Frame {
    final List<Token> tokens;

    /** Cannot be expanded again until this frame is left. */
    final @Nullable Macro macro;

    int next;

    Frame(List<Token> tokens, @Nullable Macro macro) {
      this.tokens = tokens;
      this.macro = macro;
    }
  }

  private final MacroContext context;
  private final Deque<Frame> frames = new ArrayDeque<>();
  private final Set<Macro> active;
  private int nesting;

  public Expander(List<Token> tokens, MacroContext context) {
    this(tokens, context, new HashSet<>(), 0);
  }

  private Expander(List<Token> tokens, MacroContext context, Set<Macro> active, int nesting) {
    this.context = context;
    this.active = active;
    this.nesting = nesting;
    frames.push(new Frame(tokens, null));
  }

  /** The next token after expansion, or {@link Token#END}. */
  public Token next() {
    while (true) {
      Token token = nextUnexpanded();
      if (!token.isIdentifier() || token.painted()) {
        return token;
      }
      Macro macro = context.macro(token.text());
      if (macro == null) {
        return context.isBuiltin(token.text()) ? expandBuiltin(token) : token;
      }
      if (macro.shape().functionLike() && !peek().is("(")) {
        return token;
      }
      List<List<Token>> arguments = macro.shape().functionLike() ? readArguments(macro) : List.of();
      List<Token> replacement =
          new Substitution(macro.shape(), arguments, this, context).result(token.spaced());
      active.add(macro);
      frames.push(new Frame(replacement, macro));
    }
  }

  public Token nextUnexpanded() {
    Token token = peek();
    if (token.isEnd()) {
      return token;
    }
    context.spend(1);
    frames.element().next++;
    boolean recursive =
        token.isIdentifier() && !active.isEmpty() && active.contains(context.macro(token.text()));
    return recursive ? token.paint() : token;
  }

  public List<Token> rest() {
    List<Token> tokens = new ArrayList<>();
    for (Token token = next(); !token.isEnd(); token = next()) {
      tokens.add(token);
    }
    return tokens;
  }

  /**
   * For a built-in that is being expanded: whether its name came from a macro or a macro's
   * argument.
   */
  public boolean isInMacro() {
    return frames.size() > 1 || nesting > 1;
  }

  List<Token> expandArgument(List<Token> argument) {
    return new Expander(argument, context, active, deeper()).rest();
  }

  private Token expandBuiltin(Token name) {
    nesting = deeper();
    Token value = context.expandBuiltin(name.text(), this);
    nesting--;
    return value.withSpace(name.spaced());
  }

  private int deeper() {
    if (nesting >= MacroContext.MAX_NESTING) {
      throw new ScanAbandoned("macro calls nested more than " + MacroContext.MAX_NESTING + " deep");
    }
    return nesting + 1;
  }

  private Token peek() {
    for (Frame frame = frames.peek(); frame != null; frame = frames.peek()) {
      if (frame.next < frame.tokens.size()) {
        return frame.tokens.get(frame.next);
      }
      active.remove(frames.pop().macro);
    }
    return Token.END;
  }

  /** The variadic argument is left out if the call leaves it out. */
  private List<List<Token>> readArguments(Macro macro) {
    int expected = macro.shape().parameters().size();
    boolean variadic = macro.shape().variadic();
    List<List<Token>> arguments = new ArrayList<>();
    List<Token> argument = new ArrayList<>();
    nextUnexpanded();
    int depth = 0;
    for (Token token = nextUnexpanded(); depth > 0 || !token.is(")"); token = nextUnexpanded()) {
      if (token.isEnd()) {
        throw new ScanAbandoned("the call of " + macro.name() + " is not closed");
      }
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (depth == 0 && token.is(",") && !(variadic && arguments.size() == expected - 1)) {
        arguments.add(argument);
        argument = new ArrayList<>();
      } else {
        argument.add(token);
      }
    }
    boolean nothingPassed = arguments.isEmpty() && argument.isEmpty();
    if (!nothingPassed
        || (expected > 0 && !(variadic && expected == 1 && !context.dialect.strict()))) {
      arguments.add(argument);
    }
    if (arguments.size() != expected && !(variadic && arguments.size() == expected - 1)) {
      throw new ScanAbandoned("the wrong number of arguments for " + macro.name());
    }
    return arguments;
  }
}
