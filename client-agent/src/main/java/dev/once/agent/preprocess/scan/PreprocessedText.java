package dev.once.agent.preprocess.scan;

import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Escapes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** The output of the compiler's {@code -E}, split into line markers and the rest. */
public final class PreprocessedText {
  /**
   * One line marker.
   *
   * @param offset where in the code it stood
   * @param flags as printed, such as {@code " 1 3"}
   */
  public record Marker(int offset, String line, String file, String flags) {
    public boolean isOfSystem() {
      return flags.indexOf('3') >= 0;
    }

    public boolean entersFile() {
      return flags.startsWith(" 1") && namesFile();
    }

    /** As opposed to {@code <built-in>} and the like. */
    public boolean namesFile() {
      return !(file.startsWith("<") && file.endsWith(">"));
    }
  }

  /** What follows one {@code #pragma}, and where in the code that stands. */
  public record Pragma(int offset, String text) {}

  private static final String PRAGMA = "#pragma ";

  private final String code;
  private final List<Marker> markers = new ArrayList<>();
  private final List<Pragma> pragmas = new ArrayList<>();
  private final List<String> definitions = new ArrayList<>();

  /** Stands in the code for a line that {@code -dD} has printed. */
  public static final String DEFINITION = "#";

  public PreprocessedText(byte[] output) {
    this(output, true);
  }

  /** Without {@code keepsDefinitions}, each of those is cut down to {@link #DEFINITION}. */
  public PreprocessedText(byte[] output, boolean keepsDefinitions) {
    String text = RawText.of(output);
    StringBuilder rest = new StringBuilder(text.length());
    Map<String, String> unquoted = new HashMap<>();
    int copied = 0;
    for (int start = 0; start >= 0; start = nextHashLine(text, start)) {
      int end = text.indexOf('\n', start);
      if (!keepsDefinitions
          && end >= 0
          && (text.startsWith("#define ", start) || text.startsWith("#undef ", start))) {
        if (text.startsWith("#define ", start)) {
          definitions.add(text.substring(start + "#define ".length(), end));
        }
        rest.append(text, copied, start).append(DEFINITION);
        copied = end;
        continue;
      }
      int nameStart = end < 0 ? -1 : nameStart(text, start);
      int nameEnd = nameStart < 0 ? -1 : flagsStart(text, end);
      if (nameEnd > nameStart + 1 && text.charAt(nameEnd - 1) == '"') {
        rest.append(text.substring(copied, start));
        copied = end + 1;
        String file =
            unquoted.computeIfAbsent(text.substring(nameStart, nameEnd), Escapes::content);
        // With -g, GCC notes the working directory in this way.
        if (!file.endsWith("//")) {
          markers.add(
              new Marker(
                  rest.length(),
                  text.substring(start + 2, nameStart - 1),
                  file,
                  text.substring(nameEnd, end)));
        }
      }
    }
    code = rest.append(text.substring(copied)).toString();
    for (int at = code.indexOf(PRAGMA); at >= 0; at = code.indexOf(PRAGMA, at + 1)) {
      int end = code.indexOf('\n', at);
      pragmas.add(
          new Pragma(
              at, code.substring(at + PRAGMA.length(), end < 0 ? code.length() : end).strip()));
      at = Math.max(at, end);
    }
  }

  /** Where the quote is in a line that starts like {@code # 12 "}, or else -1. */
  private static int nameStart(String text, int start) {
    if (!text.startsWith("# ", start)) {
      return -1;
    }
    int at = start + 2;
    while (isDigit(text.charAt(at))) {
      at++;
    }
    return at > start + 2 && text.startsWith(" \"", at) ? at + 1 : -1;
  }

  private static int flagsStart(String text, int end) {
    int at = end;
    while (isDigit(text.charAt(at - 1)) && text.charAt(at - 2) == ' ') {
      at -= 2;
    }
    return at;
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }

  private static int nextHashLine(String text, int after) {
    int hash = text.indexOf('#', after + 1);
    while (hash >= 0 && text.charAt(hash - 1) != '\n') {
      hash = text.indexOf('#', hash + 1);
    }
    return hash;
  }

  /** Raw text. */
  public String code() {
    return code;
  }

  /** Where in the code the text of the marker with this index ends. */
  public int endOf(int marker) {
    return marker + 1 < markers.size() ? markers.get(marker + 1).offset() : code.length();
  }

  public int endOfLine(int from) {
    int end = code.indexOf('\n', from);
    return end < 0 ? code.length() : end;
  }

  /** The end of the line, if it has none. */
  public int startOfTokens(int from, int endOfLine) {
    int at = from;
    while (at < endOfLine && code.charAt(at) == ' ') {
      at++;
    }
    return at;
  }

  /** The code that has come from the files with these names. */
  public String codeOf(Predicate<String> names) {
    StringBuilder part = new StringBuilder();
    for (int i = 0; i < markers.size(); i++) {
      if (names.test(markers.get(i).file())) {
        part.append(code.substring(markers.get(i).offset(), endOf(i)));
      }
    }
    return part.toString();
  }

  /** Those that were cut out of the code, each as it would follow {@code #define}. */
  public List<String> definitions() {
    return definitions;
  }

  public List<Pragma> pragmas() {
    return pragmas;
  }

  public List<Marker> markers() {
    return markers;
  }

  /** Each file that was entered, in order and with repeats. The source file is not among them. */
  public List<String> entries() {
    return markers.stream().filter(Marker::entersFile).map(Marker::file).toList();
  }

  /** The PCH that GCC loaded, if it was run with {@code -fpch-preprocess}. */
  public Optional<String> loadedPch() {
    String start = "GCC pch_preprocess \"";
    return pragmas.stream()
        .map(Pragma::text)
        .filter(text -> text.startsWith(start) && text.length() > start.length())
        .map(text -> text.substring(start.length(), text.length() - 1))
        .findFirst();
  }

  /** The length of the code that comes up to and through the source's include on this line. */
  public int offsetAfter(String source, int line) {
    int last = lastMarkerThrough(source, line);
    return last < 0 ? 0 : markers.get(last).offset();
  }

  /** The markers up to and through the source's include on this line. */
  public List<Marker> markersThrough(String source, int line) {
    return markers.subList(0, lastMarkerThrough(source, line) + 1);
  }

  private int lastMarkerThrough(String source, int line) {
    int last = -1;
    for (int i = 0; i < markers.size(); i++) {
      Marker marker = markers.get(i);
      if (marker.file().equals(source)) {
        if (marker.line().length() > 9 || Integer.parseInt(marker.line()) > line + 1) {
          break;
        }
        last = i;
      }
    }
    return last;
  }

  /** The index of the last marker before the code at this offset, or -1. */
  public int markerAt(int offset) {
    int found =
        Collections.binarySearch(
            markers,
            new Marker(offset, "", "", ""),
            (marker, key) -> marker.offset() <= key.offset() ? -1 : 1);
    return -found - 2;
  }

  /** The system header that the code at this offset came from, if it did. */
  public Optional<String> systemHeaderAt(int offset) {
    int before = markerAt(offset);
    return before >= 0 && markers.get(before).isOfSystem()
        ? Optional.of(markers.get(before).file())
        : Optional.empty();
  }
}
