package dev.once.agent.key;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Language;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.proto.v1.HiddenInputs;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the files that code has the assembler read, which no depfile or line marker shows. */
final class AssemblerInput {
  /** The dot is optional, since an assembler macro can supply it. */
  private static final Pattern DIRECTIVE =
      Pattern.compile(
          "(?<![\\w])incbin\\b|\\.include\\b|\\binclude(?=[\\s,]*\")", Pattern.CASE_INSENSITIVE);

  /** Without what a macro or an operand of an asm statement could replace. */
  private static final Pattern OPERAND =
      Pattern.compile("[ \t]*\"([^\"\\\\%{}|&\n]+)\"[ \t]*(?:[,;#@\n]|/[*/]|$)");

  private static final Pattern KEYWORD = Pattern.compile("(?<!\\w)(__)?asm(__)?\\b");

  private AssemblerInput() {}

  /** Throws {@link Bypass} if a file's name is not written out. */
  static void addFromAssembly(HiddenInputs.Builder found, String assembly) {
    Matcher operand = OPERAND.matcher(assembly);
    for (Matcher directive = DIRECTIVE.matcher(assembly); directive.find(); ) {
      if (!operand.region(directive.end(), assembly.length()).lookingAt()
          || assembly.contains(".altmacro")) {
        throw unnamed();
      }
      if (directive.group().equalsIgnoreCase("incbin")) {
        found.addEmbeddedFiles(operand.group(1));
      } else {
        found.addAssemblerSources(operand.group(1));
      }
    }
  }

  static void addTo(HiddenInputs.Builder found, String code, Language language, Dialect dialect) {
    if (language.isAssembly()) {
      addFromAssembly(found, code);
      return;
    }
    byte[] bytes = RawText.bytes(code);
    // Other strings reach the assembler too, such as the name of a section.
    int stray = code.indexOf(".incbin");
    Matcher keyword = KEYWORD.matcher(code).useTransparentBounds(true);
    for (int at = code.indexOf("asm"); at >= 0; at = code.indexOf("asm", at + 1)) {
      int start = code.startsWith("__", at - 2) ? at - 2 : at;
      if (keyword.region(start, code.length()).lookingAt()) {
        Tokenizer tokens = new Tokenizer(bytes, keyword.end(), dialect);
        addFromAssembly(found, template(tokens));
        stray =
            stray > at && stray < tokens.start() ? code.indexOf(".incbin", tokens.start()) : stray;
      }
    }
    if (stray >= 0) {
      throw unnamed();
    }
  }

  private static Bypass unnamed() {
    return new Bypass(Reason.ASSEMBLER_INPUT, ".incbin or .include without a plain name");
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
