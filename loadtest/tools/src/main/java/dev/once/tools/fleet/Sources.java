package dev.once.tools.fleet;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A project's files. All projects have the same names for them.
 *
 * <p>Each file defines a variable and each unit uses every macro, so that only an edit to a comment
 * can leave an object as it was.
 */
record Sources(Map<String, Text> files) {
  /** The numbers in a file's code and in its comment. */
  record Text(int code, int comment) {}

  static final List<String> UNITS = List.of("src/main.c", "src/util.c", "src/big.c", "src/wide.c");

  /** With these, a build is long enough to be fetched ahead, which is how hints get to others. */
  static final List<String> MORE_UNITS =
      IntStream.range(0, 10).mapToObj(n -> "src/more" + n + ".c").toList();

  static final List<String> HEADERS =
      List.of("inc/a.h", "inc/b.h", "inc/c.h", "inc/deep.h", "inc/config.h", "inc/part7.h");
  static final String SHADOWED = "inc/config.h";
  static final String SHADOW = "first/config.h";

  /** Units ask for it with {@code __has_include}. */
  static final String OPTIONAL = "inc/optional.h";

  /** Enough that a unit with them all shares a hint. */
  private static final List<String> PARTS =
      IntStream.range(0, 52).mapToObj(n -> "part" + n + ".h").toList();

  private static final Map<String, List<String>> INCLUDES =
      Map.of(
          "src/main.c", List.of("a.h", "b.h", "config.h"),
          "src/util.c", List.of("b.h", "c.h"),
          "src/big.c", List.of("a.h", "c.h", "parts.h"),
          "src/wide.c", List.of("parts.h", "b.h", "config.h"),
          "inc/a.h", List.of("deep.h"),
          "inc/parts.h", PARTS);

  private static final String USES_MACROS =
      """
      #include <stddef.h>
      size_t level = LEVEL;
      #ifdef FEATURES
      int features = FEATURES;
      #endif
      #ifdef DATA
      const char *data = DATA;
      #endif
      """;

  static Sources first(Dice dice) {
    Map<String, Text> files = new TreeMap<>();
    Stream.of(
            UNITS,
            MORE_UNITS,
            HEADERS,
            List.of("inc/parts.h"),
            PARTS.stream().map("inc/"::concat).toList())
        .flatMap(List::stream)
        .forEach(file -> files.put(file, new Text(dice.fresh(), 0)));
    return new Sources(files);
  }

  static boolean asksForOptional(String unit) {
    return unit.equals("src/util.c") || unit.equals("src/big.c");
  }

  static boolean spellsItsName(String unit) {
    return unit.equals("src/util.c");
  }

  private static List<String> includesOf(String file) {
    return MORE_UNITS.contains(file) ? List.of("parts.h") : INCLUDES.getOrDefault(file, List.of());
  }

  boolean has(String file) {
    return files.containsKey(file);
  }

  Text get(String file) {
    return files.getOrDefault(file, new Text(0, 0));
  }

  Sources with(String file, Text text) {
    Map<String, Text> next = new TreeMap<>(files);
    next.put(file, text);
    return new Sources(next);
  }

  Sources without(String file) {
    Map<String, Text> next = new TreeMap<>(files);
    next.remove(file);
    return new Sources(next);
  }

  /** The file, and all that it includes. */
  List<String> readBy(String file) {
    List<String> read = new ArrayList<>(List.of(file));
    for (String name : includesOf(file)) {
      read.addAll(readBy(has("first/" + name) ? "first/" + name : "inc/" + name));
    }
    return read;
  }

  String content(String file) {
    return "/* Note %d. */\n".formatted(get(file).comment())
        + includesOf(file).stream().map(name -> "#include <" + name + ">\n").collect(joining())
        + (file.endsWith(".c") ? USES_MACROS : "")
        + (asksForOptional(file) ? "#if __has_include(<optional.h>)\nint found = 1;\n#endif\n" : "")
        + (spellsItsName(file) ? "const char *name = __FILE__;\n" : "")
        + "int %s = %d;\n".formatted(file.replaceAll("\\W", "_"), get(file).code());
  }
}
