package dev.once.agent.key;

import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a compile may expand in the pragmas that {@code -E} has left as they are. */
final class PragmaMacros {
  private static final Pattern EXPANDS_NOTHING =
      Pattern.compile(
          "(GCC|clang) +(diagnostic|visibility|system_header|push_options|pop_options)\\b.*|GCC target *\\(\"[\\w,.=-]*\"\\)");
  private static final Pattern BETWEEN_WORDS = Pattern.compile("[^\\w$\\x80-\\xff]+");
  private static final List<String> BUILT_IN = List.of("__LINE__", "__FILE__", "__BASE_FILE__");

  private PragmaMacros() {}

  static Set<String> wordsIn(PreprocessedText text) {
    return text.pragmas().stream()
        .map(PreprocessedText.Pragma::text)
        .distinct()
        .filter(EXPANDS_NOTHING.asMatchPredicate().negate())
        .flatMap(BETWEEN_WORDS::splitAsStream)
        .collect(Collectors.toSet());
  }

  /** The bodies of the macros that they could lead to, and the names of the built-in ones. */
  static String expansions(Set<String> start, PreprocessedText text, Dialect dialect) {
    if (start.isEmpty()) {
      return "";
    }
    try {
      Vocabulary words =
          Vocabulary.of(
              start, text.definitions().stream().map(line -> Macro.parse(line, dialect)).toList());
      return Stream.concat(
              words.macros().stream().map(Macro::definition),
              BUILT_IN.stream().filter(words::mayUse))
          .collect(Collectors.joining("\n", "\n", "\n"));
    } catch (ScanAbandoned lineOfRawString) {
      return String.join("\n", text.definitions()) + String.join("\n", BUILT_IN);
    }
  }
}
