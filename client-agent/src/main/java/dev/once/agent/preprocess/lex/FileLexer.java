package dev.once.agent.preprocess.lex;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.WorkingMemory;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Directive.Keyword;
import dev.once.agent.preprocess.lex.Token.Kind;
import dev.once.core.store.Sha256;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes a {@link LexedFile} in one pass over the bytes. Any bytes are accepted. */
public final class FileLexer {
  private static final byte[] BYTE_ORDER_MARK = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};
  private static final Pattern DEPENDENCY_PRAGMA =
      Pattern.compile("\\w*\"\\s*(GCC|clang)\\s+dependency");

  private static final int BYTES_PER_TOKEN = 72;

  /** Spares nearly every identifier the comparisons with these. */
  private static final WordSet NOTABLE =
      WordSet.of(
          "GCC",
          "clang",
          "dependency",
          "_Pragma",
          "once",
          "push_macro",
          "pop_macro",
          "__DATE__",
          "__TIME__",
          "__TIMESTAMP__");

  final List<Directive> directives = new ArrayList<>();
  final Segments segments = new Segments();

  /** Those of the directives that give the compiler proper nothing. */
  final WordSet otherWords = new WordSet();

  boolean namesTime;
  boolean renumbersLines;

  int codeStretches;
  int tokenChecksum;
  boolean comparesFileTimes;

  private final byte[] source;

  /** The same, for {@link String#indexOf}, which is far quicker than a loop. */
  private final String text;

  private final int start;
  private final Dialect dialect;
  private final Tokenizer tokenizer;

  /** The names in includes that are absolute paths. */
  private final List<Span> absoluteIncludes = new ArrayList<>();

  private final WordReader words = new WordReader(segments::addWord);
  private boolean inCode;
  private boolean atNotableWord;
  private boolean afterPragmaNamespace;
  private int nextLineEnd;
  private int line = 1;

  private record Span(int from, int to) {}

  private FileLexer(byte[] source, Dialect dialect) {
    this.source = source;
    text = RawText.of(source);
    nextLineEnd = text.indexOf('\n');
    this.dialect = dialect;
    start = startOf(source);
    tokenizer = new Tokenizer(source, start, dialect);
  }

  static int startOf(byte[] source) {
    return Arrays.equals(source, 0, Math.min(3, source.length), BYTE_ORDER_MARK, 0, 3) ? 3 : 0;
  }

  /** The digest is that of {@code source}. */
  public static LexedFile lex(byte[] source, ByteString digest, Dialect dialect) {
    FileLexer lexer = new FileLexer(source, dialect);
    lexer.readLines();
    lexer.segments.endSegment();
    lexer.segments.trim();

    return new LexedFile(
        lexer,
        lexer.digestWithoutIncludePaths().orElse(digest),
        lexer.start == 0
            ? digest
            : ByteString.copyFrom(
                Sha256.of(Arrays.copyOfRange(source, lexer.start, source.length))));
  }

  private void readLines() {
    while (tokenizer.kind() != Kind.END) {
      if (next(false) == Kind.HASH) {
        readDirective();
      } else if (!tokenizer.atLineEnd()) {
        readCode(tokenizer.start());
      }
    }
  }

  private Kind next(boolean headerNameAllowed) {
    Kind kind = tokenizer.next(headerNameAllowed);
    if (!tokenizer.atLineEnd()) {
      tokenChecksum = 31 * Integer.rotateLeft(tokenChecksum, 5) + hashOfToken(kind);
    }
    atNotableWord = kind == Kind.IDENTIFIER && NOTABLE.contains(tokenizer.hash());
    if (atNotableWord) {
      comparesFileTimes |= afterPragmaNamespace && tokenizer.isIdentifier("dependency");
      namesTime |= Macro.TIME_MACROS.contains(tokenizer.text());
    } else if (kind == Kind.STRING) {
      comparesFileTimes |= DEPENDENCY_PRAGMA.matcher(tokenizer.text()).lookingAt();
    }
    afterPragmaNamespace =
        atNotableWord && (tokenizer.isIdentifier("GCC") || tokenizer.isIdentifier("clang"));
    return kind;
  }

  private int hashOfToken(Kind kind) {
    if (kind == Kind.IDENTIFIER || kind == Kind.NUMBER) {
      return tokenizer.hash();
    }
    int hash = 0;
    for (int at = tokenizer.start(); at < tokenizer.end(); at++) {
      hash = 31 * hash + source[at];
    }
    return hash;
  }

  /** A pragma's name is never expanded, and the scanner sees for itself what it does. */
  private void noteOperand(@Nullable Keyword type, List<Token> before) {
    if (tokenizer.kind() == Kind.STRING && type == Keyword.PRAGMA) {
      words.read(tokenizer);
    }
    if (tokenizer.kind() != Kind.IDENTIFIER && tokenizer.kind() != Kind.NUMBER) {
      return;
    }
    boolean namesPragma =
        type == Keyword.PRAGMA
            && !tokenizer.isIdentifier("omp")
            && (before.isEmpty()
                || (before.size() == 1 && (before.get(0).is("GCC") || before.get(0).is("clang"))));
    if (!namesPragma && (type == null || type.hasOperandsForCompiler())) {
      segments.addWord(tokenizer.hash());
    } else if (type != Keyword.UNDEF) {
      otherWords.add(tokenizer.hash());
    }
  }

  /**
   * Expanding all code would cost as much as the compiler's {@code -E}. So a line is kept only if
   * it is a lone name, a call with one string, or has the words of a pragma that matters. A unit
   * that may spell one in another way is checked against {@code -E}.
   */
  private void readCode(int from) {
    codeStretches += inCode ? 0 : 1;
    inCode = true;
    boolean startsWithName = tokenizer.kind() == Kind.IDENTIFIER;
    boolean hasPragmaWord = false;
    boolean hasString = false;
    int count = 0;
    int size = 0;
    int hash = 0;
    for (; !tokenizer.atLineEnd(); next(false), count++) {
      words.read(tokenizer);
      int length = tokenizer.end() - tokenizer.start();
      size += length + 1;
      boolean isWord = tokenizer.kind() == Kind.IDENTIFIER || tokenizer.kind() == Kind.NUMBER;
      hash = 31 * hash + (isWord ? tokenizer.hash() : length << 8 | tokenizer.firstByte());
      hasString |= count == 2 && tokenizer.kind() == Kind.STRING;
      hasPragmaWord |=
          atNotableWord
              && (tokenizer.isIdentifier("_Pragma")
                  || tokenizer.isIdentifier("GCC")
                  || tokenizer.isIdentifier("once")
                  || tokenizer.isIdentifier("push_macro")
                  || tokenizer.isIdentifier("pop_macro"));
    }
    words.read(tokenizer);
    segments.addLine(lineAt(from), size, hash);
    if (hasPragmaWord || (startsWithName && (count == 1 || (count == 4 && hasString)))) {
      add(Keyword.CODE, new Tokenizer(source, from, dialect).restOfLine(), null, from);
    }
  }

  private void readDirective() {
    int from = tokenizer.start();
    Keyword type = next(false) == Kind.NUMBER ? Keyword.LINE_MARKER : typeNamed(tokenizer.text());
    if (dialect.assembler() && (type == Keyword.UNSUPPORTED || type == Keyword.LINE_MARKER)) {
      readCode(from);
      return;
    }
    inCode = false;
    if (tokenizer.isIdentifier("ident") || tokenizer.isIdentifier("sccs")) {
      segments.addWord(Mark.IDENT.hash());
    }
    if (type == Keyword.DEFINE) {
      readDefinition(from);
    } else if (!tokenizer.atLineEnd()) {
      List<Token> operands = readOperands(type);
      if (type != null) {
        add(type, operands, null, from);
      }
    }
  }

  /** Null for a directive that decides nothing. */
  private @Nullable Keyword typeNamed(String name) {
    return switch (name) {
      case "if" -> Keyword.IF;
      case "ifdef" -> Keyword.IFDEF;
      case "ifndef" -> Keyword.IFNDEF;
      case "elif" -> Keyword.ELIF;
      case "elifdef" -> dialect.elifdef() ? Keyword.ELIFDEF : Keyword.UNSUPPORTED;
      case "elifndef" -> dialect.elifdef() ? Keyword.ELIFNDEF : Keyword.UNSUPPORTED;
      case "else" -> Keyword.ELSE;
      case "endif" -> Keyword.ENDIF;
      case "define" -> Keyword.DEFINE;
      case "undef" -> Keyword.UNDEF;
      case "include" -> Keyword.INCLUDE;
      case "include_next" -> Keyword.INCLUDE_NEXT;
      case "import" -> Keyword.IMPORT;
      case "pragma" -> Keyword.PRAGMA;
      case "line" -> Keyword.LINE;
      case "error" -> Keyword.ERROR;
      case "warning", "ident", "sccs", "\n", "" -> null;
      default -> Keyword.UNSUPPORTED;
    };
  }

  private void readDefinition(int from) {
    if (next(false) != Kind.IDENTIFIER) {
      skipLine();
      add(Keyword.UNSUPPORTED, List.of(), null, from);
      return;
    }
    String name = tokenizer.text();
    int bodyStart = tokenizer.end();
    int bodyEnd = skipLine();
    add(
        Keyword.DEFINE,
        List.of(),
        new Macro(name, new String(source, bodyStart, bodyEnd - bodyStart, ISO_8859_1), dialect),
        from);
  }

  /** Returns the end of the line's last token. */
  private int skipLine() {
    int end = tokenizer.end();
    for (; !tokenizer.atLineEnd(); next(false)) {
      end = tokenizer.end();
    }
    return end;
  }

  private List<Token> readOperands(@Nullable Keyword type) {
    List<Token> operands = new ArrayList<>();
    if (type == Keyword.LINE_MARKER || type == Keyword.UNSUPPORTED) {
      operands.add(takeToken());
    }
    for (next(type != null && type.includes());
        !tokenizer.atLineEnd();
        next(opensHasInclude(operands))) {
      noteOperand(type, operands);
      if (operands.isEmpty()
          && tokenizer.kind() == Kind.HEADER_NAME
          && text.startsWith("\"/", tokenizer.start())
          && tokenizer.text().length() == tokenizer.end() - tokenizer.start()) {
        absoluteIncludes.add(new Span(tokenizer.start(), tokenizer.end()));
      }
      operands.add(takeToken());
    }
    return operands;
  }

  private static boolean opensHasInclude(List<Token> operands) {
    int size = operands.size();
    return size > 1
        && operands.get(size - 1).is("(")
        && operands.get(size - 2).text().startsWith("__has_include");
  }

  /** The spans must come in order. */
  private int lineAt(int position) {
    for (; nextLineEnd >= 0 && nextLineEnd < position; line++) {
      nextLineEnd = text.indexOf('\n', nextLineEnd + 1);
    }
    return line;
  }

  private Token takeToken() {
    WorkingMemory.keep(BYTES_PER_TOKEN, "its directives");
    return tokenizer.token();
  }

  private void add(Keyword type, List<Token> operands, @Nullable Macro macro, int position) {
    WorkingMemory.keep(LexedFile.BYTES_PER_DIRECTIVE, "its directives");
    segments.endSegment();
    renumbersLines |= type == Keyword.LINE || type == Keyword.LINE_MARKER;
    directives.add(
        new Directive(
            type,
            List.copyOf(operands),
            macro,
            lineAt(position),
            codeStretches,
            position,
            type == Keyword.CODE ? position : tokenizer.end()));
  }

  private Optional<ByteString> digestWithoutIncludePaths() {
    if (absoluteIncludes.isEmpty()) {
      return Optional.empty();
    }
    Hasher rest = new Hasher("without paths");
    int position = 0;
    for (Span span : absoluteIncludes) {
      rest.add(source, position, span.from());
      position = span.to();
    }
    return Optional.of(rest.add(source, position, source.length).finish());
  }
}
