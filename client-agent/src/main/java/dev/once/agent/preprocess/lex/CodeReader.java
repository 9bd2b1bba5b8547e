package dev.once.agent.preprocess.lex;

import java.util.List;

/**
 * Goes through the code of a file that has been lexed, {@linkplain Segments segment} by segment.
 */
interface CodeReader {
  /** Takes a token outside the directives. Those of {@code #ident} and {@code #warning} count. */
  void token(Tokenizer token);

  /** Ends a segment. */
  void directive(Directive directive);

  default void readAll(byte[] source, LexedFile file, Dialect dialect) {
    List<Directive> directives = file.directives();
    Tokenizer tokens = new Tokenizer(source, FileLexer.startOf(source), dialect);
    for (int next = 0; tokens.kind() != Token.Kind.END; ) {
      tokens.next();
      if (next < directives.size() && tokens.start() >= directives.get(next).from()) {
        Directive directive = directives.get(next++);
        directive(directive);
        if (directive.type() != Directive.Keyword.CODE) {
          tokens = new Tokenizer(source, directive.to(), dialect);
          continue;
        }
      }
      token(tokens);
    }
  }
}
