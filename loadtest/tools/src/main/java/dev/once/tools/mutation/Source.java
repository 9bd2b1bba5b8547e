package dev.once.tools.mutation;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A file as it came, with the places where it can be edited. Each char stands for one byte. */
final class Source {
  enum Type {
    COMMENT,
    LITERAL,
    NUMBER,
    WORD,
    OTHER
  }

  record Token(Type type, int start, int end) {}

  /** Its tokens leave out comments and the "#", and it ends before its newline. */
  record Directive(String name, int start, int end, List<Token> tokens) {}

  /** The groups are in the order of {@link Type}, after one for a raw string's delimiter. */
  private static final Pattern TOKEN =
      Pattern.compile(
          "(?s)(?:u8|[uUL])?R\"([^(\\s]{0,16})\\(.*?\\)\\1\""
              + "|(/\\*.*?\\*/|//(?:[^\\n\\\\]++|\\\\.)*+)"
              + "|(\"(?:[^\"\\n\\\\]++|\\\\.)*+\"|'(?:[^'\\n\\\\]++|\\\\.)*+')"
              + "|(\\d(?:[eEpP][-+]|'\\w|[\\w.])*+)"
              + "|(\\w++)"
              + "|(\\\\\\n|\\n|::|->|##|\\.\\.\\.|[-+*/%&|^<>=!]=|&&|\\|\\||\\+\\+|--|<<=?|>>=?|\\S)");

  final Path origin;
  final String text;
  final List<Token> comments = new ArrayList<>();
  final List<Token> tokens = new ArrayList<>();
  final List<Directive> directives = new ArrayList<>();

  /** The starts of lines that continue neither a comment nor another line. */
  final List<Integer> lines = new ArrayList<>(List.of(0));

  /** The starts of lines where a declaration probably fits. */
  final List<Integer> gaps = new ArrayList<>();

  Source(Path origin, String text) {
    this.origin = origin;
    this.text = text;
    List<Token> line = new ArrayList<>();
    int depth = 0;
    for (Matcher match = TOKEN.matcher(text); match.find(); ) {
      Token token = new Token(typeOf(match), match.start(), match.end());
      if (token.type == Type.COMMENT) {
        comments.add(token);
      } else if (is(token, "\n")) {
        depth = endLine(line, token.start, depth);
        line.clear();
      } else if (!is(token, "\\\n")) {
        tokens.add(token);
        line.add(token);
      }
    }
    gaps.add(text.length());
  }

  private static Type typeOf(Matcher match) {
    int group = 2;
    for (Type type : Type.values()) {
      if (match.start(group++) >= 0) {
        return type;
      }
    }
    return Type.LITERAL;
  }

  /** Returns the depth of braces after the line. */
  private int endLine(List<Token> line, int end, int depth) {
    lines.add(end + 1);
    if (line.size() > 1 && is(line.get(0), "#")) {
      directives.add(
          new Directive(
              of(line.get(1)), line.get(0).start, end, List.copyOf(line.subList(1, line.size()))));
      return depth;
    }
    int after = depth;
    for (Token token : line) {
      after += is(token, "{") ? 1 : is(token, "}") ? -1 : 0;
    }
    if (after == 0 && !line.isEmpty() && of(line.get(line.size() - 1)).matches("[;}]")) {
      gaps.add(end + 1);
    }
    return after;
  }

  /** Before the {@code #endif} of its include guard, or else at its end. */
  int lastPlace() {
    int depth = 0;
    for (Directive directive : directives) {
      depth += directive.name.startsWith("if") ? 1 : directive.name.equals("endif") ? -1 : 0;
      if (depth == 0 || (depth == 1 && directive.name.startsWith("el"))) {
        boolean guards =
            depth == 0
                && directives.get(0).name.equals("ifndef")
                && directive.equals(directives.get(directives.size() - 1));
        return guards ? directive.start : text.length();
      }
    }
    return text.length();
  }

  boolean is(Token token, String spelling) {
    return token.end - token.start == spelling.length() && text.startsWith(spelling, token.start);
  }

  String of(Token token) {
    return text.substring(token.start, token.end);
  }

  List<Token> tokens(Type type) {
    return tokens.stream().filter(token -> token.type == type).toList();
  }

  List<Directive> directives(String... names) {
    List<String> wanted = List.of(names);
    return directives.stream().filter(directive -> wanted.contains(directive.name)).toList();
  }
}
