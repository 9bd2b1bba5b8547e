package dev.once.agent.key;

import dev.once.agent.call.command.Language;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.agent.preprocess.lex.Tokenizer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Detects code that has the assembler read a file, which no depfile or line marker shows. */
final class AssemblerInput {
  /** The dot is optional, since an assembler macro can supply it. */
  private static final Pattern DIRECTIVE =
      Pattern.compile("incbin|\\.include\\b|\\binclude[\\s,]*\"", Pattern.CASE_INSENSITIVE);

  private static final Pattern KEYWORD = Pattern.compile("(?<!\\w)(__)?asm(__)?\\b");

  private AssemblerInput() {}

  static boolean isReadByAssembly(String assembly) {
    return DIRECTIVE.matcher(assembly).find();
  }

  static boolean isRead(String code, Language language, Dialect dialect) {
    if (language.isAssembly()) {
      return isReadByAssembly(code);
    }
    // Other strings reach the assembler too, such as the name of a section.
    if (code.contains(".incbin")) {
      return true;
    }
    byte[] bytes = RawText.bytes(code);
    Matcher keyword = KEYWORD.matcher(code).useTransparentBounds(true);
    for (int at = code.indexOf("asm"); at >= 0; at = code.indexOf("asm", at + 1)) {
      int start = code.startsWith("__", at - 2) ? at - 2 : at;
      if (keyword.region(start, code.length()).lookingAt()
          && DIRECTIVE.matcher(template(new Tokenizer(bytes, keyword.end(), dialect))).find()) {
        return true;
      }
    }
    return false;
  }

  /** Joins and decodes the strings that follow the keyword, its qualifiers and a parenthesis. */
  private static String template(Tokenizer tokens) {
    Kind kind = tokens.next();
    for (int qualifiers = 0;
        kind == Kind.NEWLINE || (kind == Kind.IDENTIFIER && qualifiers++ < 4); ) {
      kind = tokens.next();
    }
    StringBuilder template = new StringBuilder();
    if (tokens.text().equals("(")) {
      for (kind = tokens.next();
          kind == Kind.STRING || kind == Kind.NEWLINE;
          kind = tokens.next()) {
        template.append(kind == Kind.STRING ? Escapes.content(tokens.text()) : "");
      }
    }
    return template.toString();
  }
}
