package dev.once.agent.key;

import com.google.common.base.CharMatcher;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Language;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.proto.v1.HiddenInputs;
import java.util.ArrayList;
import java.util.List;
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

  /** The ways to have the assembler make text of its own, or take it from elsewhere. */
  private static final Pattern EXPANDS =
      Pattern.compile("(?i)(?:\\.|(?m:^)[ \t]*)(?:macro|ire?pc?|altmacro|mri|include)\\b");

  /** An {@code asm}. It is not {@code literal} if its text is a constant expression. */
  private record Statement(int from, int to, String template, boolean literal) {}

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
    // Other strings reach the assembler too, such as the name of a section.
    int stray = code.indexOf(".incbin");
    for (Statement statement : statementsIn(code, dialect)) {
      addFromAssembly(found, statement.template());
      stray =
          stray > statement.from() && stray < statement.to()
              ? code.indexOf(".incbin", statement.to())
              : stray;
    }
    if (stray >= 0) {
      throw unnamed();
    }
  }

  /**
   * Whether every directive that the assembler will see is written out. If not, only watching it
   * tells what it reads.
   */
  static boolean isPlain(String code, Language language, Dialect dialect) {
    if (language.isAssembly()) {
      return !EXPANDS.matcher(code).find();
    }
    // A file's name needs quotes, and the compiler replaces what the other characters mark.
    return statementsIn(code, dialect).stream()
        .allMatch(
            statement ->
                statement.literal()
                    && !EXPANDS.matcher(statement.template()).find()
                    && !(statement.template().contains("\"")
                        && CharMatcher.anyOf("%{|}").matchesAnyOf(statement.template())));
  }

  private static List<Statement> statementsIn(String code, Dialect dialect) {
    List<Statement> statements = new ArrayList<>();
    byte[] bytes = RawText.bytes(code);
    Matcher keyword = KEYWORD.matcher(code).useTransparentBounds(true);
    for (int at = code.indexOf("asm"); at >= 0; at = code.indexOf("asm", at + 1)) {
      int start = code.startsWith("__", at - 2) ? at - 2 : at;
      if (keyword.region(start, code.length()).lookingAt()) {
        statements.add(statementAt(at, new Tokenizer(bytes, keyword.end(), dialect)));
      }
    }
    return statements;
  }

  private static Bypass unnamed() {
    return new Bypass(
        Reason.ASSEMBLER_INPUT,
        ".incbin or .include without a plain name",
        Remedy.NAME_ASSEMBLER_FILE);
  }

  /** Joins and decodes the strings that follow the keyword, its qualifiers and a parenthesis. */
  private static Statement statementAt(int from, Tokenizer tokens) {
    Kind kind = tokens.next();
    for (int qualifiers = 0;
        kind == Kind.NEWLINE || (kind == Kind.IDENTIFIER && qualifiers++ < 4); ) {
      kind = tokens.next();
    }
    StringBuilder template = new StringBuilder();
    boolean literal = true;
    if (tokens.text().equals("(")) {
      for (kind = tokens.next();
          kind == Kind.STRING || kind == Kind.NEWLINE;
          kind = tokens.next()) {
        template.append(kind == Kind.STRING ? Escapes.content(tokens.text()) : "");
      }
      literal = tokens.text().equals(")") || tokens.text().startsWith(":");
    }
    return new Statement(from, tokens.start(), template.toString(), literal);
  }
}
