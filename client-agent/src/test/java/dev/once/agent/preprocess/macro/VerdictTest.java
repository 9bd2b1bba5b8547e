package dev.once.agent.preprocess.macro;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.FileLexer;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Verdict;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class VerdictTest {
  private static final Dialect C = Dialect.of(Set.of());

  /** One file is shared by units with different macros, each of which has it evaluated twice. */
  @Test
  void isKeptOnlyWhileItsPremisesHold() {
    LexedFile file = lex("#if F(A) == 2 || defined B\n#endif\n");
    Map<List<String>, Boolean> units = new LinkedHashMap<>();
    units.put(List.of("F(x) x", "A 2"), true);
    units.put(List.of("F(x) x", "A 3"), false);
    units.put(List.of("F(x) x", "A 3", "B"), true);
    units.put(List.of("F(x) x + C", "A 1"), false);
    units.put(List.of("F(x) x + C", "A 1", "C 1"), true);
    Map<String, Macro> shared = new HashMap<>();
    units.forEach(
        (definitions, expected) -> {
          MacroTable macros = new MacroTable(Map.of());
          definitions.forEach(
              text -> macros.define(shared.computeIfAbsent(text, unused -> Macro.parse(text, C))));
          MacroContext context = new MacroContext(macros, builtin("", ""), C);
          assertThat(context.isTrue(file, 0)).as("%s", definitions).isEqualTo(expected);
          Verdict reached = file.verdict(0);
          assertThat(context.isTrue(file, 0)).isEqualTo(expected);
          assertThat(file.verdict(0)).isNotNull().isSameAs(reached);
        });
  }

  @Test
  void servesAUnitThatSpellsItsMacrosAlikeAfterOneThatDoesNot() {
    LexedFile file = lex("#if A == 2\n#endif\n");
    assertThat(Macros.context(C, List.of("A 2")).isTrue(file, 0)).isTrue();
    assertThat(Macros.context(C, List.of("A 3")).isTrue(file, 0)).isFalse();
    Verdict reached = file.verdict(0);
    assertThat(Macros.context(C, List.of("A 2")).isTrue(file, 0)).isTrue();
    assertThat(file.verdict(0)).isSameAs(reached);
    assertThat(Macros.context(C, List.of("A(x) 2")).isTrue(file, 0)).isFalse();
  }

  @Test
  void neverStandsForWhatACompilerAnswers() {
    LexedFile file = lex("#if __X__\n#elif defined __X__\n#endif\n");
    List<Boolean> answers = new ArrayList<>();
    for (Builtins builtins :
        List.of(builtin("", ""), builtin("__X__", "1"), builtin("__X__", "0"), builtin("", ""))) {
      MacroContext context = new MacroContext(new MacroTable(Map.of()), builtins, C);
      answers.addAll(List.of(context.isTrue(file, 0), context.isTrue(file, 1)));
    }
    assertThat(answers).containsExactly(false, false, true, true, false, true, false, false);
  }

  private static LexedFile lex(String text) {
    return FileLexer.lex(RawText.bytes(text), ByteString.EMPTY, C);
  }

  private static Builtins builtin(String builtin, String value) {
    return new Builtins() {
      @Override
      public boolean isBuiltin(String name) {
        return name.equals(builtin);
      }

      @Override
      public Token expand(String name, Expander rest) {
        return Token.of(Token.Kind.NUMBER, value);
      }
    };
  }
}
