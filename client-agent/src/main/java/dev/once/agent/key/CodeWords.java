package dev.once.agent.key;

import com.google.common.base.Splitter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The words of one file, in every branch and in no order. Where the text could be read in two ways,
 * it has the words of both.
 *
 * @param code those outside the definitions of macros
 * @param macros those of each macro that it defines
 */
record CodeWords(Set<String> code, Map<String, Set<String>> macros) {
  /** Stands among the words for the operator that pastes. */
  static final String PASTE = "##";

  private static final Pattern WORD = Pattern.compile("[\\w$\\x80-\\xff]+|##|%:%:|\\?\\?=");
  private static final Pattern SPLICE = Pattern.compile("(\\\\|\\?\\?/)[ \\t]*\\n");
  private static final Pattern DEFINITION =
      Pattern.compile(
          "[ \\t\\f\\x0b\\x00]*(?:#|%:)[ \\t\\f\\x0b\\x00]*define\\s+([\\w$\\x80-\\xff]+)");

  /** Raw strings, trigraphs and the names of headers can hide what looks like a comment. */
  private static final Pattern DOUBTFUL =
      Pattern.compile(
          "R\"[^\\s()\\\\\"]{0,16}\\(|\\?\\?[=/']|(include|import|embed)\\w*[ \\t(]*<[^>\\n]*/[/*]");

  static CodeWords of(String raw) {
    String lines = raw.replace("\r\n", "\n").replace('\r', '\n').replaceFirst("^\357\273\277", "");
    String text = SPLICE.matcher(lines).replaceAll("");
    if (lines.contains("??/") || DOUBTFUL.matcher(text).find()) {
      Set<String> all = wordsOf(text + "\n" + lines);
      Map<String, Set<String>> macros = new HashMap<>();
      Matcher name =
          Pattern.compile("(?s)define(?:\\s|/\\*.*?\\*/)+([\\w$\\x80-\\xff]+)").matcher(text);
      name.results().forEach(match -> macros.put(match.group(1), all));
      return new CodeWords(all, macros);
    }
    CodeWords words = new CodeWords(new HashSet<>(), new HashMap<>());
    for (String line : Splitter.on('\n').split(withoutComments(text))) {
      Matcher definition = DEFINITION.matcher(line);
      if (definition.lookingAt()) {
        words
            .macros
            .computeIfAbsent(definition.group(1), unused -> new HashSet<>())
            .addAll(wordsOf(line.substring(definition.end())));
      } else {
        words.code.addAll(wordsOf(line));
      }
    }
    return words;
  }

  int size() {
    return 1
        + code.size()
        + macros.values().stream().mapToInt(body -> body.equals(code) ? 1 : 3 + body.size()).sum();
  }

  /** Those in strings count too, since a pragma may expand them. */
  static Set<String> wordsOf(String text) {
    Set<String> words = new HashSet<>();
    for (Matcher word = WORD.matcher(text); word.find(); ) {
      words.add("%?".indexOf(text.charAt(word.start())) >= 0 ? PASTE : word.group());
    }
    return words;
  }

  private static String withoutComments(String text) {
    StringBuilder kept = new StringBuilder(text.length());
    for (int at = 0; at < text.length(); ) {
      int end = endOfToken(text, at);
      if (text.startsWith("//", at) || text.startsWith("/*", at)) {
        kept.append(' ');
      } else {
        kept.append(text, at, end);
      }
      at = end;
    }
    return kept.toString();
  }

  private static int endOfToken(String text, int start) {
    char first = text.charAt(start);
    int end = start + 1;
    if (text.startsWith("//", start)) {
      end = text.indexOf('\n', start);
    } else if (text.startsWith("/*", start)) {
      end = text.indexOf("*/", start + 2);
      end += end < 0 ? 0 : 2;
    } else if (first == '"' || first == '\'') {
      while (end < text.length() && text.charAt(end) != first && text.charAt(end) != '\n') {
        end += text.charAt(end) == '\\' ? 2 : 1;
      }
      end++;
    } else if (isInWord(text, start)) {
      // In a number, a quote only separates digits.
      while (isInWord(text, end)
          || (Character.isDigit(first) && text.startsWith("'", end) && isInWord(text, end + 1))) {
        end++;
      }
    }
    return end < 0 ? text.length() : Math.min(end, text.length());
  }

  private static boolean isInWord(String text, int at) {
    return at < text.length()
        && (Character.isLetterOrDigit(text.charAt(at)) || text.charAt(at) == '_');
  }
}
