package dev.once.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.os.RawText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

class FuzzProperties {
  private static final Map<String, List<String>> PIECES =
      Map.of(
          "lexer",
              List.of(
                  "#", "if", "define", "include", " ", "\n", "\r", "\\", "/*", "*/", "//", "\"",
                  "'", "R\"x(", ")x\"", "??/", "%:", "<", ">", "a", "1", "endif", "\377"),
          "condition",
              List.of(
                  "A",
                  "B(x)",
                  "B(",
                  "x",
                  "...",
                  "__VA_OPT__(",
                  " ",
                  "\n",
                  "(",
                  ")",
                  "1",
                  "0u",
                  "'a'",
                  "+",
                  "-",
                  "/",
                  "<<",
                  "?",
                  ":",
                  "&&",
                  ",",
                  "#",
                  "##",
                  "defined "),
          "options",
              List.of(
                  "-c ",
                  "m.c ",
                  "-o ",
                  "-I",
                  "-x ",
                  "c ",
                  "-Wp,",
                  "-Wa,",
                  "-MD",
                  ",",
                  "-Dx",
                  " ",
                  "-fno-",
                  "pic ",
                  "-Xclang ",
                  "-g "),
          "response", List.of("a", " ", "\"", "'", "\\", "\n", "\r"),
          "depfile",
              List.of(
                  "a",
                  "/long/path/of/a/header.h",
                  " ",
                  ":",
                  ": ",
                  "\\\n",
                  "\\ ",
                  "\\",
                  "\n",
                  "$$"));

  @Provide
  Arbitrary<String> targets() {
    return Arbitraries.of(new TreeSet<>(PIECES.keySet()));
  }

  @Property(tries = 20_000, seed = "1")
  void parsersKeepTheirPromises(@ForAll("targets") String target, @ForAll long seed) {
    Random random = new Random(seed);
    List<String> pieces = PIECES.get(target);
    String input =
        random
            .ints(random.nextInt(16), 0, pieces.size())
            .mapToObj(pieces::get)
            .collect(Collectors.joining());
    FuzzTargets.BY_NAME.get(target).accept(RawText.bytes(input));
  }

  /** Each file is named for its target. */
  @Test
  void findingsStayFixed() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/fuzz"))) {
      List<Path> inputs = files.toList();
      assertThat(inputs).isNotEmpty();
      for (Path input : inputs) {
        FuzzTargets.BY_NAME
            .get(input.getFileName().toString().split("-", 2)[0])
            .accept(Files.readAllBytes(input));
      }
    }
  }
}
