package dev.once.agent.preprocess.scan;

import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.macro.Expander;

/** The operand of an include: the name, and whether it was in angle brackets. */
record HeaderName(String text, boolean angled) {
  /** Reads one that may be computed by macros. */
  static HeaderName read(Expander tokens) {
    Token first = tokens.next();
    String text = first.text();
    if (first.is("<")) {
      StringBuilder name = new StringBuilder();
      for (Token token = tokens.next(); !token.is(">"); token = tokens.next()) {
        if (token.isEnd()) {
          throw new ScanAbandoned("a header's name lacks its >");
        }
        name.append(token.spaced() ? " " : "").append(token.text());
      }
      text = "<" + name + ">";
    } else if (first.kind() != Token.Kind.HEADER_NAME
        && !(first.kind() == Token.Kind.STRING && text.startsWith("\""))) {
      throw new ScanAbandoned("not a header's name: " + text);
    }
    if (text.length() < 3) {
      throw new ScanAbandoned("a header's name is empty");
    }
    return new HeaderName(text.substring(1, text.length() - 1), text.startsWith("<"));
  }
}
