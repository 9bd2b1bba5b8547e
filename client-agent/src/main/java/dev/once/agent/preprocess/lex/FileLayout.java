package dev.once.agent.preprocess.lex;

import com.google.common.base.CharMatcher;
import dev.once.agent.os.RawText;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A file's code in a normal form, {@linkplain CodeReader segment} by segment. Two files with the
 * same form give the compiler proper the same tokens, and draw the same warnings from it. Those of
 * the preprocessor are left for it to give.
 *
 * <p>Line breaks and indentation always count. GCC's unoptimised code depends on which statements
 * share a line, and both compilers warn of misleading indentation.
 */
public final class FileLayout {

  /** The words that can have a statement without braces after them. */
  private static final WordSet GUARD_HASHES = WordSet.of("if", "else", "for", "while", "do");

  /** What GCC may take for a fall-through comment, however it is split. */
  private static final Pattern FALLS_THROUGH =
      Pattern.compile("(?i)falls?[ \t-]*thr|(\\\\|\\?\\?/)[ \t]*[\r\n]");

  private static final CharMatcher USUAL_BYTES =
      CharMatcher.inRange('\t', '\r').or(CharMatcher.inRange(' ', '~')).precomputed();
  private static final List<String> UNUSUAL_TEXTS = List.of("\\u", "\\U", "\\N", "??/", "<#");

  /** GCC stops counting columns on a much longer line. */
  private static final int LONG_LINE = 2000;

  private final String text;
  private final LexedFile file;

  private final boolean withPositions;
  private final boolean plain;
  private final int[] segmentEnds;
  private final String form;

  /** With positions, every token's line and column count too. */
  public FileLayout(byte[] source, LexedFile file, Dialect dialect, boolean withPositions) {
    text = RawText.of(source);
    this.file = file;
    this.withPositions = withPositions;
    plain = hasPlainTokens(text, dialect);
    segmentEnds = new int[file.directives().size() + 1];
    Reader reader = new Reader();
    reader.readAll(source, file, dialect);
    form = reader.form.toString();
    segmentEnds[segmentEnds.length - 1] = form.length();
  }

  /** Whether the form may stand for the file: see {@link #hasPlainTokens}. */
  public boolean isPlain() {
    return plain;
  }

  /**
   * Whether all but its comments and literals is in the basic characters. Of anything else, of an
   * editor's placeholder, and of a line comment in C89, Clang speaks only when it compiles, even in
   * a macro that is never used.
   */
  public static boolean hasPlainTokens(String text, Dialect dialect) {
    if (!isUnusual(text, dialect)) {
      return true;
    }
    byte[] source = RawText.bytes(text);
    Tokenizer tokens = new Tokenizer(source, FileLexer.startOf(source), dialect);
    for (Token.Kind kind = tokens.next(); kind != Token.Kind.END; kind = tokens.next()) {
      if (kind != Token.Kind.STRING
          && kind != Token.Kind.CHARACTER
          && isUnusual(
              text.substring(tokens.start(), Math.min(text.length(), tokens.end() + 1)), dialect)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isUnusual(String text, Dialect dialect) {
    return !USUAL_BYTES.matchesAllOf(text)
        || UNUSUAL_TEXTS.stream().anyMatch(text::contains)
        || (!dialect.lineComments() && text.contains("//"));
  }

  /** Where one segment ends and the next starts does not show in what is appended. */
  public void appendSegment(int segment, StringBuilder out) {
    out.append(form.substring(segment == 0 ? 0 : segmentEnds[segment - 1], segmentEnds[segment]));
  }

  /**
   * Appends a {@code #define} or {@code #undef}. One of several lines has indentation of its own,
   * and GCC obeys a fall-through comment in any.
   */
  public void appendDefinition(Directive directive, StringBuilder out) {
    Macro macro = directive.macro();
    if (macro == null) {
      append(out, 'u', Token.spell(directive.operands()));
    } else if (hasLineEnd(macro.definition()) || macro.definition().contains("/*")) {
      append(out, 'm', text.substring(lineStart(directive.from()), directive.to()));
    } else {
      append(out, 'd', macro.normalForm());
    }
  }

  private static void append(StringBuilder out, char tag, String value) {
    out.append(tag).append(value.length()).append(':').append(value);
  }

  private static boolean hasLineEnd(String span) {
    return span.indexOf('\n') >= 0 || span.indexOf('\r') >= 0;
  }

  private int lineStart(int position) {
    int start = position;
    while (start > 0 && text.charAt(start - 1) != '\n' && text.charAt(start - 1) != '\r') {
      start--;
    }
    return start;
  }

  private static String indentOf(String line) {
    int size = 0;
    while (size < line.length() && Cursor.isBlank(line.charAt(size))) {
      size++;
    }
    return line.substring(0, size);
  }

  /** Roughly, the bytes of memory that this holds. */
  public int weight() {
    return 200 + text.length() + form.length() + 4 * segmentEnds.length;
  }

  private final class Reader implements CodeReader {
    final StringBuilder form = new StringBuilder(text.length());

    /** The tokens of the line so far, with one space for any. */
    private final StringBuilder line = new StringBuilder();

    private boolean hasGuard;

    /** The last line as it is written, if the form lacks some of its spacing. */
    private String respaced = "";

    private int segment;
    private int lineFrom;
    private int lineTo;

    /** Where the last line of code or directive ended. */
    private int gapFrom;

    private int countedTo;
    private int lineNumber;
    private @Nullable Directive directiveBefore;

    /** Whether a guard has been met since the last brace in the first column. */
    private boolean afterGuard;

    @Override
    public void token(Tokenizer token) {
      if (token.atLineEnd()) {
        if (!line.isEmpty()) {
          addLine();
        }
        line.setLength(0);
        hasGuard = false;

        return;
      }
      if (line.isEmpty()) {
        lineFrom = token.start();
      } else if (token.start() > lineTo) {
        line.append(' ');
      }
      hasGuard |= token.kind() == Token.Kind.IDENTIFIER && GUARD_HASHES.contains(token.hash());
      lineTo = token.end();
      line.append(text, token.start(), lineTo);
    }

    @Override
    public void directive(Directive directive) {
      if (directive.type() != Directive.Keyword.CODE) {
        addSpacing();
        // A directive ends the effect of a fall-through comment.
        String gap = text.substring(gapFrom, directive.from());
        if (isTelling(gap)) {
          append(form, 'e', gap);
        }
        String operands = Token.spell(directive.operands());
        if (directive.type().hasOperandsForCompiler() && !operands.equals("once")) {
          append(form, '#', directive.type() + " " + operands);
          if (withPositions) {
            addLineNumber(directive.from());
            append(form, 'w', text.substring(lineStart(directive.from()), directive.to()));
          }
        }
        gapFrom = directive.to();
        directiveBefore = directive;
      }
      segmentEnds[segment++] = form.length();
    }

    private void addLine() {
      String prefix = text.substring(lineStart(lineFrom), lineFrom);
      String written = text.substring(lineFrom, lineTo);
      if (!prefix.isEmpty()) {
        addSpacing();
      }
      addGap(text.substring(gapFrom, lineFrom), indentOf(prefix));
      addDirectiveBefore(prefix);
      if (withPositions) {
        addLineNumber(lineFrom);
      }
      boolean columnsCount =
          withPositions || !prefix.isEmpty() || hasLineEnd(written) || isTelling(written);
      append(form, 'i', prefix);
      append(form, 'l', columnsCount ? written : line.toString());
      respaced = columnsCount || written.contentEquals(line) ? "" : written;
      afterGuard = hasGuard || (afterGuard && !(prefix.isEmpty() && line.charAt(0) == '}'));
      gapFrom = lineTo;
    }

    /**
     * Warnings compare the columns of statements, which a macro may start anywhere. Only where this
     * line and the next both start in the first column can no spacing change how they compare.
     */
    private void addSpacing() {
      if (!respaced.isEmpty()) {
        append(form, 's', respaced);
      }
      respaced = "";
    }

    /** A line that is indented less than the code around it silences GCC's warning. */
    private void addGap(String gap, String indent) {
      if (gap.isBlank() && gap.length() < LONG_LINE) {
        return;
      }
      if (isTelling(gap)) {
        append(form, 'c', gap);
      } else if (!indent.isEmpty()) {
        gap.lines()
            .skip(gapFrom == lineTo ? 1 : 0)
            .filter(other -> !other.startsWith(indent) && !indentOf(other).equals(other))
            .map(FileLayout::indentOf)
            .distinct()
            .forEach(less -> append(form, 'o', less));
      }
    }

    private boolean isTelling(String span) {
      return (span.indexOf('/') >= 0
              && (span.indexOf('\\') >= 0
                  || span.contains("??/")
                  || span.toLowerCase(Locale.ROOT).contains("fall"))
              && FALLS_THROUGH.matcher(span).find())
          || (span.length() > LONG_LINE && span.lines().anyMatch(one -> one.length() > LONG_LINE));
    }

    /** So does a directive. If that is itself indented, any line that it skips may be the one. */
    private void addDirectiveBefore(String prefix) {
      if (directiveBefore != null && (afterGuard || !prefix.isEmpty())) {
        boolean indented = lineStart(directiveBefore.from()) < directiveBefore.from();
        append(form, 'b', indented ? RawText.of(file.textDigest().toByteArray()) : "");
      }
      directiveBefore = null;
    }

    private void addLineNumber(int position) {
      for (; countedTo < position; countedTo++) {
        char c = text.charAt(countedTo);
        if (c == '\n' || (c == '\r' && !text.startsWith("\n", countedTo + 1))) {
          lineNumber++;
        }
      }
      append(form, 'n', Integer.toString(lineNumber));
    }
  }
}
