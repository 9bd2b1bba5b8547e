package dev.once.agent.preprocess.scan;

import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.Token;
import java.util.List;
import java.util.Optional;

/** The files that {@code #line} and line markers name. */
final class LineMarkers {
  private LineMarkers() {}

  static Optional<String> fileNamedIn(List<Token> operands) {
    return operands.size() > 1 && operands.get(1).kind() == Token.Kind.STRING
        ? Optional.of(Escapes.content(operands.get(1).text()))
        : Optional.empty();
  }
}
