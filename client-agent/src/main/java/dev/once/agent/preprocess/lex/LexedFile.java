package dev.once.agent.preprocess.lex;

import com.google.protobuf.ByteString;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** All that a scan needs of one file's content. */
public final class LexedFile {
  static final int BYTES_PER_DIRECTIVE = 260;

  private static final int MAX_GUARD_TOKENS = 12;
  private static final Pattern IFNDEF_GUARD = Pattern.compile("(\\S+).*");
  private static final Pattern IF_GUARD =
      Pattern.compile("(?:\\( )*(?:!|not) (?:\\( )*defined (?:\\( )?([^ ()]+)(?: \\))*");
  private final List<Directive> directives;
  private final int[] nextInGroup;
  private final boolean[] codeBefore;

  /** Threads may race for these, harmlessly: each is immutable. */
  private final @Nullable Verdict[] verdicts;

  private final int codeStretches;
  private final int tokenChecksum;
  private final Optional<String> guard;
  private final boolean comparesFileTimes;
  private final ByteString digestWithoutIncludePaths;
  private final ByteString textDigest;

  private final Segments segments;
  private final int[] otherWords;
  private final boolean namesTime;
  private final boolean renumbersLines;

  LexedFile(FileLexer lexer, ByteString digestWithoutIncludePaths, ByteString textDigest) {
    this.digestWithoutIncludePaths = digestWithoutIncludePaths;
    directives = List.copyOf(lexer.directives);
    codeStretches = lexer.codeStretches;
    tokenChecksum = lexer.tokenChecksum;
    comparesFileTimes = lexer.comparesFileTimes;
    this.textDigest = textDigest;

    segments = lexer.segments;
    otherWords = lexer.otherWords.toArray();
    namesTime = lexer.namesTime;
    renumbersLines = lexer.renumbersLines;
    nextInGroup = linkGroups(directives);
    codeBefore = new boolean[directives.size() + 1];
    for (int i = 0; i < codeBefore.length; i++) {
      int stretches = i < directives.size() ? directives.get(i).codeBefore() : codeStretches;
      codeBefore[i] = stretches > (i == 0 ? 0 : directives.get(i - 1).codeBefore());
    }
    verdicts = new Verdict[directives.size()];
    int last = directives.size() - 1;
    boolean enclosed =
        last > 0
            && nextInGroup[0] == last
            && directives.get(0).codeBefore() == 0
            && directives.get(last).codeBefore() == lexer.codeStretches;
    guard =
        enclosed && directives.get(0).operands().size() <= MAX_GUARD_TOKENS
            ? nameTestedBy(directives.get(0))
            : Optional.empty();
  }

  /** X, for {@code #ifndef X}, {@code #if !defined X} or {@code #if !defined(X)}. */
  private static Optional<String> nameTestedBy(Directive directive) {
    List<Token> operands = directive.operands();
    if (directive.type() == Directive.Keyword.IFNDEF
        && operands.size() == 1
        && operands.get(0).isIdentifier()) {
      return Optional.of(operands.get(0).text());
    }
    String test = operands.stream().map(Token::text).collect(Collectors.joining(" "));
    Matcher name =
        (directive.type() == Directive.Keyword.IFNDEF ? IFNDEF_GUARD : IF_GUARD).matcher(test);
    return directive.type() != Directive.Keyword.IFDEF && name.matches()
        ? Optional.of(name.group(1))
        : Optional.empty();
  }

  private static int[] linkGroups(List<Directive> directives) {
    int[] next = new int[directives.size()];
    Deque<Integer> open = new ArrayDeque<>();
    for (int i = 0; i < next.length; i++) {
      Directive.Keyword type = directives.get(i).type();
      if (type.continuesGroup() || type == Directive.Keyword.ENDIF) {
        if (open.isEmpty()) {
          return new int[next.length];
        }
        next[open.pop()] = i;
      }
      if (type.opensGroup() || type.continuesGroup()) {
        open.push(i);
      }
    }
    return next;
  }

  public List<Directive> directives() {
    return directives;
  }

  /** The index of the {@code #elif}, {@code #else} or {@code #endif} that ends a branch. */
  public int endOfBranch(int index) {
    if (nextInGroup[index] == 0) {
      throw new ScanAbandoned("conditionals are not balanced");
    }
    return nextInGroup[index];
  }

  /** The latest that any unit reached on the condition of this directive. */
  public @Nullable Verdict verdict(int index) {
    return verdicts[index];
  }

  public void setVerdict(int index, Verdict verdict) {
    verdicts[index] = verdict;
  }

  /** Whether anything but directives and comments is there. */
  public boolean hasCode() {
    return codeStretches > 0;
  }

  /** Whether code stands just before this directive; or, one past the last, at the end. */
  public boolean hasCodeBefore(int index) {
    return codeBefore[index];
  }

  /** The macro that, once defined, empties the file, so that a compiler need not reopen it. */
  public Optional<String> guard() {
    return guard;
  }

  /** Whether it has, or has a macro for, {@code #pragma GCC dependency}. */
  public boolean comparesFileTimes() {
    return comparesFileTimes;
  }

  /**
   * Of everything but the absolute paths in includes, as build systems write them into unity
   * sources.
   */
  public ByteString digestWithoutIncludePaths() {
    return digestWithoutIncludePaths;
  }

  /** Of everything after a byte-order mark, which is what GCC compares for {@code #pragma once}. */
  public ByteString textDigest() {
    return textDigest;
  }

  /** It survives an edit to comments and spacing. It is weak, and serves only to explain a miss. */
  public int tokenChecksum(boolean withLineNumbers) {
    int sum = tokenChecksum;
    for (int segment = 0; withLineNumbers && segment <= directives.size(); segment++) {
      sum += segments.checksum(segment, true);
    }
    return sum;
  }

  /** Adds the identifiers and numbers that stand outside macro definitions. */
  public void addWordsTo(WordSet set) {
    segments.addAllWordsTo(set);
    for (int word : otherWords) {
      set.add(word);
    }
  }

  /** Whether it has {@code #line} or a line marker. */
  public boolean renumbersLines() {
    return renumbersLines;
  }

  public Segments segments() {
    return segments;
  }

  /** Whether a time macro is written anywhere in it, in whichever branch or definition. */
  public boolean namesTime() {
    return namesTime;
  }

  /** Roughly, the bytes of memory that this holds. */
  public int weight() {
    return 300
        + segments.weight()
        + 4 * otherWords.length
        + BYTES_PER_DIRECTIVE * directives.size();
  }
}
