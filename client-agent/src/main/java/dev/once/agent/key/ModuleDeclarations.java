package dev.once.agent.key;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.proto.v1.HiddenInputs;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads from preprocessed C++ which module a unit provides, and which it imports. */
final class ModuleDeclarations {
  /** Recent versions of Clang print the keywords with a prefix. */
  private static final Pattern KEYWORD = Pattern.compile("(?:__preprocessed_)?(import|module)");

  /** Spares most units the tokenizer. */
  private static final Pattern LIKELY =
      Pattern.compile("(import|module)(\\s+[\\w$\\x80-\\xff]|\\s*[:<\"])");

  private static final Pattern NAME =
      Pattern.compile("([\\w$.\\x80-\\xff]*)(:[\\w$.\\x80-\\xff]+)?");

  private final Tokenizer tokens;
  private final HiddenInputs.Builder found;
  private String ownModule = "";

  private ModuleDeclarations(String code, Dialect dialect, HiddenInputs.Builder found) {
    tokens = new Tokenizer(RawText.bytes(code), 0, dialect);
    this.found = found;
  }

  /** Throws {@link Bypass} at the import of a header unit. */
  static void addTo(HiddenInputs.Builder found, String code, Dialect dialect) {
    if (isLikely(code, "import") || isLikely(code, "module")) {
      new ModuleDeclarations(code, dialect, found).readAll();
    }
  }

  private static boolean isLikely(String code, String keyword) {
    Matcher likely = LIKELY.matcher(code);
    for (int at = code.indexOf(keyword); at >= 0; at = code.indexOf(keyword, at + 1)) {
      if (likely.region(at, code.length()).lookingAt()) {
        return true;
      }
    }
    return false;
  }

  /**
   * GCC wants a declaration at the start of a line, and older versions of Clang at that of a
   * statement.
   */
  private void readAll() {
    boolean atStart = true;
    boolean exported = false;
    for (Kind kind = tokens.next(); kind != Kind.END; kind = tokens.next()) {
      String text = atStart || kind == Kind.PUNCTUATOR ? tokens.text() : "";
      if (kind == Kind.IDENTIFIER && KEYWORD.matcher(text).matches()) {
        read(text.endsWith("import"), exported);
        exported = false;
      } else if (kind == Kind.NEWLINE) {
        atStart = true;
      } else {
        exported = text.equals("export");
        atStart = exported || text.equals(";") || text.equals("{") || text.equals("}");
      }
    }
  }

  private void read(boolean isImport, boolean exported) {
    StringBuilder spelling = new StringBuilder();
    Kind kind = tokens.next();
    for (;
        kind == Kind.IDENTIFIER || kind == Kind.NEWLINE || tokens.text().matches("[.:]");
        kind = tokens.next()) {
      spelling.append(kind == Kind.NEWLINE ? "" : tokens.text());
    }
    if (isImport && spelling.isEmpty() && (kind == Kind.STRING || tokens.text().equals("<"))) {
      throw new Bypass(Reason.MODULES, "the import of a header unit");
    }
    if (spelling.indexOf("\\") >= 0) {
      throw new Bypass(Reason.MODULES, "a universal character in the name " + spelling);
    }
    Matcher name = NAME.matcher(spelling);
    // Anything else is an ordinary use of the word.
    if (spelling.isEmpty()
        || !tokens.text().matches("[;\\[]")
        || !name.matches()
        || name.group(1).startsWith(".")) {
      return;
    }
    if (isImport) {
      found.addImportedModules(name.group(1).isEmpty() ? ownModule + name.group() : name.group());
    } else if (!name.group(1).isEmpty()) {
      ownModule = name.group(1);
      if (exported || name.group(2) != null) {
        found.setProvidedModule(name.group());
      } else {
        found.addImportedModules(ownModule);
      }
    }
  }
}
