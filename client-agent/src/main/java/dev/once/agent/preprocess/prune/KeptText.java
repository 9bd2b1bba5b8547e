package dev.once.agent.preprocess.prune;

import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.List;
import java.util.Map;

/** Writes what is kept of a unit, in the lines that the compiler's {@code -E} gave it. */
final class KeptText {
  private final PreprocessedText text;
  private final Tokens tokens;
  private final StringBuilder out;
  private boolean inSystem;
  private int names;

  KeptText(PreprocessedText text, Tokens tokens) {
    this.text = text;
    this.tokens = tokens;
    out = new StringBuilder(text.code().length());
  }

  /** The enumerations are those to be printed without their unused constants, by their braces. */
  String print(List<Declaration> declarations, Map<Integer, Enumeration> thinned) {
    DerivedTypes types = new DerivedTypes(text.code(), tokens);
    for (Declaration one : declarations) {
      for (String type : types.newIn(one)) {
        markSystem(false);
        out.append("typedef ").append(type).append(' ').append(newName()).append(";\n");
      }
      if (!one.kept) {
        continue;
      }
      int from = one.from;
      if (tokens.at(from).kind == Word.Kind.FOREIGN) {
        printForeign(from);
        continue;
      }
      for (int brace : one.enumerations) {
        Enumeration enumeration = thinned.get(brace);
        if (enumeration != null) {
          printLines(from, brace + 1);
          out.append(enumeration.printUsed(newName())).append('\n');
          from = tokens.partner(brace);
        }
      }
      printLines(from, one.to);
    }
    return out.toString();
  }

  private String newName() {
    return "__once_" + names++;
  }

  /** As it is, up to the last token. Its files are keyed whole, so none of its lines can move. */
  private void printForeign(int token) {
    int from = tokens.offset(token);
    int to = tokens.offset(token + 1);
    while (" \n#".indexOf(text.code().charAt(to - 1)) >= 0) {
      to--;
    }
    markSystem(text.markers().get(text.markerAt(from)).isOfSystem());
    out.append(text.code().substring(from, to)).append('\n');
  }

  private void printLines(int firstToken, int endToken) {
    String code = text.code();
    int to = tokens.offset(endToken);
    int at = tokens.offset(firstToken);
    for (int marker = text.markerAt(at); at < to; marker++) {
      int last = Math.min(to, text.endOf(marker));
      while (at < last) {
        int end = Math.min(last, text.endOfLine(at));
        int start = text.startOfTokens(at, end);
        if (start < end && !code.startsWith(PreprocessedText.DEFINITION + "\n", start)) {
          markSystem(text.markers().get(marker).isOfSystem());
          out.append(code.substring(start, end)).append('\n');
        }
        at = end + 1;
      }
    }
  }

  /** Warnings are not given of the system's tokens. */
  private void markSystem(boolean system) {
    if (system != inSystem) {
      out.append(system ? "# 1 \"system\" 3\n" : "# 1 \"project\"\n");
      inSystem = system;
    }
  }
}
