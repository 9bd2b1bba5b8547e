package dev.once.tools.fleet;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What the summaries of an explanation say. A sentence that is not understood is kept as it is, and
 * so matches no change and counts as false.
 *
 * @param certain what is said to have changed
 * @param possible values of which it is said that one may have changed
 */
record Claims(Set<String> certain, Set<String> possible) {
  static final String SOURCE = "the source file changed";
  static final String COMPILER = "the compiler changed";
  static final String CHECKOUT = "the checkout's path differs";
  static final String BUILD_DIRECTORY = "the build directory differs";
  static final String SPELLING = "the source is named differently";

  private static final Pattern UNKNOWN =
      Pattern.compile("no earlier compile .*is known|another input changed");
  private static final Pattern POSSIBLE = Pattern.compile("the value of (.*) may have changed");
  private static final String FILE = "(?:\\S*/)?(\\w+/\\w+\\.h)";

  private static final Map<Pattern, Function<MatchResult, Stream<String>>> SENTENCES =
      Map.of(
          Pattern.compile(FILE + " changed"),
          m -> Stream.of(changed(m.group(1))),
          Pattern.compile(FILE + " is now found in place of \\S*/config\\.h"),
          m -> Stream.of(shadows(m.group(1))),
          Pattern.compile("__has_include (now|no longer) finds " + FILE),
          m -> Stream.of(finds(m.group(2), m.group(1).equals("now"))),
          Pattern.compile(CHECKOUT + ", and is in the value of (.*)"),
          m -> Stream.concat(Stream.of(CHECKOUT), options(m.group(1), Claims::value)),
          Pattern.compile("the values? of (-.*) changed"),
          m -> options(m.group(1), Claims::value),
          Pattern.compile("the options? (.*) became (.*)"),
          m ->
              Stream.concat(
                  options(m.group(1), Claims::removed), options(m.group(2), Claims::added)),
          Pattern.compile("the options? (.*) (?:was|were) added"),
          m -> options(m.group(1), Claims::added),
          Pattern.compile("the options? (.*) (?:was|were) removed"),
          m -> options(m.group(1), Claims::removed));

  static Claims parse(String summaries) {
    Claims claims = new Claims(new HashSet<>(), new HashSet<>());
    for (String sentence : summaries.split("; |, and (?=the )", -1)) {
      Matcher possible = POSSIBLE.matcher(sentence);
      if (possible.matches()) {
        options(possible.group(1), Claims::value).forEach(claims.possible::add);
      } else if (!UNKNOWN.matcher(sentence).matches()) {
        claims.certain.addAll(meaning(sentence));
      }
    }
    // With one candidate, the doubt leaves nothing to choose from.
    if (claims.possible.size() == 1) {
      claims.certain.addAll(claims.possible);
      claims.possible.clear();
    }
    return claims;
  }

  private static List<String> meaning(String sentence) {
    List<String> meant = new ArrayList<>();
    SENTENCES.forEach(
        (pattern, reading) -> {
          Matcher matcher = pattern.matcher(sentence);
          if (matcher.matches()) {
            reading.apply(matcher).forEach(meant::add);
          }
        });
    return meant.isEmpty() ? List.of(sentence) : meant;
  }

  /** Only the layout changes how include directories are spelled. */
  private static Stream<String> options(String list, Function<String, String> claim) {
    return Pattern.compile(",? (?:and |or )?")
        .splitAsStream(list)
        .map(word -> word.startsWith("-I") ? SPELLING : claim.apply(word.replaceFirst("=.*", "")));
  }

  static String changed(String file) {
    return file + " changed";
  }

  static String shadows(String file) {
    return file + " is now found";
  }

  static String finds(String file, boolean found) {
    return file + (found ? " exists" : " is gone");
  }

  static String value(String option) {
    return "the value of " + option;
  }

  static String added(String option) {
    return option + " added";
  }

  static String removed(String option) {
    return option + " removed";
  }

  static String prefixMap(boolean on) {
    return on ? "prefix_map is on, and was off" : "prefix_map is off, and was on";
  }

  boolean isEmpty() {
    return certain.isEmpty() && possible.isEmpty();
  }

  boolean name(Difference difference) {
    return difference.names().stream().anyMatch(certain::contains);
  }

  /** Whether everything that is claimed is among these. */
  boolean areAmong(List<Difference> differences) {
    List<String> names = differences.stream().flatMap(each -> each.names().stream()).toList();
    return names.containsAll(certain)
        && (possible.isEmpty() || possible.stream().anyMatch(names::contains));
  }
}
