package dev.once.agent.preprocess.lex;

import java.util.Arrays;

/**
 * The tokens of a file that decide which macros it expands, {@linkplain CodeReader segment} by
 * segment. The operands of pragmas and of {@code #line} count as code, since they may be expanded.
 */
public final class FileWords {
  /** What a token is to the expansion of macros. */
  public enum Part {
    /** An identifier or a number. */
    WORD,
    STRING,
    OPEN,
    CLOSE,
    /** A semicolon or a brace. Outside parentheses, no call of a macro goes past one. */
    STOP
  }

  /** The word that stands for {@code #ident} and {@code #sccs}. */
  public static final String IDENT = "#ident";

  /**
   * It counts as a word even in a string, since the name of a section reaches the assembler too.
   */
  public static final String INCBIN = "incbin";

  private final byte[] source;
  private final Dialect dialect;
  private final int[] segmentEnds;
  private final int[] segmentSizes;
  private Part[] parts = new Part[64];
  private int[] hashes = new int[64];
  private int[] offsets = new int[64];
  private int count;

  public FileWords(byte[] source, LexedFile file, Dialect dialect) {
    this.source = source;
    this.dialect = dialect;
    segmentEnds = new int[file.directives().size() + 1];
    segmentSizes = new int[segmentEnds.length];
    new Reader().readAll(source, file, dialect);
    segmentEnds[segmentEnds.length - 1] = count;
    resize(count);
  }

  private final class Reader implements CodeReader {
    private int segment;
    private boolean afterHash;

    @Override
    public void token(Tokenizer token) {
      segmentSizes[segment] += token.atLineEnd() ? 0 : token.end() - token.start() + 1;
      if (afterHash && (token.isIdentifier("ident") || token.isIdentifier("sccs"))) {
        add(Part.WORD, IDENT.hashCode(), token.start());
      }
      afterHash = token.kind() == Token.Kind.HASH;
      note(token);
    }

    @Override
    public void directive(Directive directive) {
      if (directive.type().hasOperandsForCompiler()) {
        Tokenizer operands = new Tokenizer(source, directive.from(), dialect);
        int skipped = directive.type() == Directive.Keyword.PRAGMA ? 3 : 1;
        // The name of a pragma is never expanded.
        for (int index = 0; operands.next() != Token.Kind.END && !operands.atLineEnd(); index++) {
          if (index >= skipped) {
            note(operands);
          } else if (operands.isIdentifier("GCC") || operands.isIdentifier("clang")) {
            skipped++;
          }
        }
      }
      segmentEnds[segment++] = count;
    }

    private void note(Tokenizer token) {
      switch (token.kind()) {
        case IDENTIFIER, NUMBER -> add(Part.WORD, token.hash(), token.start());
        case STRING -> {
          add(Part.STRING, 0, token.start());
          if (token.text().contains(INCBIN)) {
            add(Part.WORD, INCBIN.hashCode(), token.start());
          }
        }
        case PUNCTUATOR -> {
          switch (token.firstByte()) {
            case '(' -> add(Part.OPEN, 0, token.start());
            case ')' -> add(Part.CLOSE, 0, token.start());
            case ';', '{', '}' -> add(Part.STOP, 0, token.start());
            default -> {}
          }
        }
        default -> {}
      }
    }
  }

  private void add(Part part, int hash, int offset) {
    if (count == parts.length) {
      resize(2 * count);
    }
    parts[count] = part;
    hashes[count] = hash;
    offsets[count++] = offset;
  }

  private void resize(int size) {
    parts = Arrays.copyOf(parts, size);
    hashes = Arrays.copyOf(hashes, size);
    offsets = Arrays.copyOf(offsets, size);
  }

  /** The index of a segment's first token. */
  public int start(int segment) {
    return segment == 0 ? 0 : segmentEnds[segment - 1];
  }

  public int end(int segment) {
    return segmentEnds[segment];
  }

  /** The length of a segment's code, without comments and with one space after each token. */
  public int size(int segment) {
    return segmentSizes[segment];
  }

  public Part part(int index) {
    return parts[index];
  }

  /** The {@link String#hashCode} of a word. */
  public int hash(int index) {
    return hashes[index];
  }

  public Token token(int index) {
    Tokenizer tokenizer = new Tokenizer(source, offsets[index], dialect);
    tokenizer.next();
    return tokenizer.token();
  }

  /** Roughly, the bytes of memory that this holds. */
  public int weight() {
    return 200 + source.length + 12 * count + 8 * segmentEnds.length;
  }
}
