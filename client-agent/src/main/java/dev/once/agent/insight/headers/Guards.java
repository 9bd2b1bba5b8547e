package dev.once.agent.insight.headers;

import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.LexedFile;
import java.util.Optional;

/** What a file does to keep itself from being read twice. */
final class Guards {
  private Guards() {}

  /** The macro that it both tests around its whole text and defines. */
  static Optional<String> working(LexedFile file) {
    return file.guard()
        .filter(
            name ->
                file.directives().stream()
                    .anyMatch(
                        directive ->
                            directive.macro() != null && directive.macro().name().equals(name)));
  }

  static boolean hasPragmaOnce(LexedFile file) {
    return file.directives().stream().anyMatch(directive -> isPragma(directive, "once"));
  }

  static boolean isPragma(Directive directive, String word) {
    return directive.type() == Directive.Keyword.PRAGMA
        && directive.operands().stream()
            .filter(token -> !token.is("GCC"))
            .limit(1)
            .anyMatch(token -> token.is(word));
  }
}
