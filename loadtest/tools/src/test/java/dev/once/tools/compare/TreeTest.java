package dev.once.tools.compare;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TreeTest {
  @TempDir Path top;

  private Result run(Cache cache, String script) throws IOException {
    return new Tree(top).run(cache, new Call(top, List.of(), List.of("sh", "-c", script)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          echo a >m.o                | echo a >m.o                     | same
          echo a >m.o                | echo b >m.o                     | m.o differs
          echo a >m.o                | echo a >m.o; chmod 700 m.o      | m.o has another mode
          echo a >m.su               | true                            | m.su is missing
          true                       | echo a >draft                   | draft is extra
          echo a                     | echo b                          | stdout differs
          echo a >&2                 | true                            | stderr differs
          exit 1                     | exit 2                          | status is 2, not 1
          echo a >m.gch              | echo b >m.gch                   | same
          echo "m: a b" >m.d         | printf "m: a \\\\134\\n b\\n" >m.d | same
          echo "m: a b" >m.d         | echo "m: b a" >m.d              | m.d differs
          mktemp -u >m.o             | echo a >m.o                     | not comparable
          """)
  void judges(String bare, String cached, String expected) throws IOException {
    try (Cache cache = new Cache(Compiler.locate("true").orElseThrow())) {
      Tree.Verdict verdict =
          Tree.judge(run(cache, bare), run(cache, cached), () -> run(cache, bare));
      assertThat(verdict.difference().orElse(verdict.comparable() ? "same" : "not comparable"))
          .isEqualTo(expected);
    }
  }
}
