package dev.once.agent.preprocess.lex;

import dev.once.agent.os.RawText;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Looks for forms of statement in preprocessed code. */
public final class Statements {
  private static final List<String> WITH_CONDITION = List.of("if", "while", "for", "switch");

  private Statements() {}

  /**
   * Whether a lone semicolon is the body of a loop, of a switch, or of an {@code if} without {@code
   * else}.
   */
  public static boolean haveEmptyBody(String code, Dialect dialect) {
    Tokenizer tokens = new Tokenizer(RawText.bytes(code), 0, dialect);
    // For each open bracket: whether it is that of a condition, or the body of a "do".
    Deque<Boolean> open = new ArrayDeque<>();
    boolean leads = false;
    boolean afterDoBody = false;
    boolean afterCondition = false;
    boolean empty = false;
    while (nextToken(tokens)) {
      if (empty && !tokens.isIdentifier("else")) {
        return true;
      }
      int first = tokens.kind() == Token.Kind.PUNCTUATOR ? tokens.firstByte() : 0;
      empty = afterCondition && first == ';';
      if (first == '(' || first == '{') {
        open.push(leads);
      }
      boolean closes = (first == ')' || first == '}') && !open.isEmpty() && open.pop();
      leads =
          tokens.isIdentifier("do")
              || (leads && tokens.isIdentifier("constexpr"))
              || (!afterDoBody
                  && tokens.kind() == Token.Kind.IDENTIFIER
                  && WITH_CONDITION.stream().anyMatch(tokens::isIdentifier));
      afterCondition = closes && first == ')';
      afterDoBody = closes && first == '}';
    }
    return empty;
  }

  /**
   * Whether one of the words stands in the definition of a C++ function that converts to a type.
   */
  public static boolean convertWithAny(List<String> words, String code, Dialect dialect) {
    byte[] bytes = RawText.bytes(code);
    for (int at = code.indexOf("operator"); at >= 0; at = code.indexOf("operator", at + 1)) {
      Tokenizer tokens = new Tokenizer(bytes, at + "operator".length(), dialect);
      if (!nextToken(tokens)
          || !(tokens.kind() == Token.Kind.IDENTIFIER || tokens.firstByte() == ':')) {
        continue;
      }
      for (int depth = 0; nextToken(tokens); ) {
        if (words.stream().anyMatch(tokens::isIdentifier)) {
          return true;
        }
        int first = tokens.kind() == Token.Kind.PUNCTUATOR ? tokens.firstByte() : 0;
        depth += first == '{' ? 1 : first == '}' ? -1 : 0;
        if (depth <= 0 && (first == ';' || first == '}')) {
          break;
        }
      }
    }
    return false;
  }

  private static boolean nextToken(Tokenizer tokens) {
    while (tokens.next() == Token.Kind.NEWLINE) {}
    return tokens.kind() != Token.Kind.END;
  }
}
