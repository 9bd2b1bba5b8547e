package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.agent.preprocess.macro.Expander;
import dev.once.agent.preprocess.macro.Macros;
import dev.once.agent.preprocess.scan.Closure;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class CodeAuditProperties {
  /** Aa and BB have one hash, as have T1 and SP. */
  private static final List<String> WORDS =
      List.of("Aa", "BB", "T1", "SP", "_", "M", "M1", "M_", "1");

  private static final List<String> DEFINITIONS =
      List.of(
          "CAT(a, b) a##b",
          "JOIN(a, b) CAT(a, b)",
          "WRAP(a) M##a##_",
          "ALL(...) __VA_ARGS__",
          "M1 AaBB",
          "MT1_ CAT(SP, _)",
          "T1SP found",
          "SPT1 lost",
          "M_ JOIN",
          "AaAa WRAP(T1)");

  @Provide
  Arbitrary<String> expressions() {
    return Arbitraries.recursive(
        () -> Arbitraries.of(WORDS),
        inner ->
            Combinators.combine(
                    Arbitraries.of(
                        "%s", "JOIN(%s, %s)", "ALL(JOIN)(%s, %s)", "ALL(%s)", "WRAP(%2$s)"),
                    inner,
                    Arbitraries.of(WORDS))
                .as((form, left, right) -> form.formatted(left, right)),
        0,
        3);
  }

  @Property(tries = 300, seed = "1")
  void neverRulesOutAWordThatExpandingGives(@ForAll("expressions") String code) {
    List<Token> expanded;
    try {
      expanded =
          new Expander(
                  Tokenizer.tokens(code, Sample.DIALECT),
                  Macros.context(Sample.DIALECT, DEFINITIONS))
              .rest();
    } catch (ScanAbandoned invalidPaste) {
      throw new org.opentest4j.TestAbortedException();
    }
    Vocabulary words =
        Sample.of(
                DEFINITIONS.stream()
                        .map(text -> "#define " + text + "\n")
                        .collect(Collectors.joining())
                    + code
                    + "\n")
            .audit()
            .words();

    assertThat(expanded)
        .filteredOn(Token::isIdentifier)
        .allMatch(token -> words.mayUse(token.text()));
    assertThat(words.mayUse("never")).isFalse();
  }

  @Property(tries = 100, seed = "2")
  void doubtsATimeMacroHoweverItIsCutUp(@ForAll @IntRange(min = 1, max = 127) int cuts) {
    String name = "__TIME__";
    String code = "";
    for (int from = 0, to = 1; to <= name.length(); to++) {
      if (to == name.length() || (cuts >> (to - 1) & 1) != 0) {
        code =
            from == 0
                ? name.substring(0, to)
                : "JOIN(" + code + ", " + name.substring(from, to) + ")";
        from = to;
      }
    }

    assertThat(
            Sample.of("#define CAT(a, b) a##b\n#define JOIN(a, b) CAT(a, b)\n" + code + ";\n")
                .audit()
                .findsNothingHidden())
        .isFalse();
    assertThat(Sample.of("#define JOIN(a, b) a b\n" + code + ";\n").audit().findsNothingHidden())
        .isTrue();
  }

  @Provide
  Arbitrary<String> doubts() {
    return Arbitraries.of(
        "#if 0\n__DATE__\n#endif",
        "#define P(x) _Pragma(#x)\nint a; P(push_macro(\"A\"))",
        "#define P(x) _Pragma(#x)\nint a; P(GCC dependent)",
        "#define S \"once\"\nint a; _Pragma(S)",
        "asm(\".INC\" \"BIN\");");
  }

  @Property
  void asksTheCompilerOf(@ForAll("doubts") String code) {
    assertThat(Sample.of(code + "\n").audit().findsNothingHidden()).isFalse();
  }

  private static final String WRAPPED =
      """
      #define CAT(a, b) a##b
      #define JOIN(a, b) CAT(a, b)
      #define ALL(...) __VA_ARGS__
      #define WARN1(x) _Pragma(#x)
      #define WARN(text) WARN1(GCC warning text)
      #define OLD WARN("old")
      int once, JOIN(a, 1) = OLD 1;
      """;

  @Example
  void asksNothingOfAWrapperThatIsOnlyGivenHarmlessPragmas() {
    assertThat(Sample.of(WRAPPED).audit().findsNothingHidden()).isTrue();
  }

  @Provide
  Arbitrary<String> otherWaysToTheWrapper() {
    return Arbitraries.of(
        "int b; WARN1(once)",
        "int b; JOIN(WARN, 1)(once)",
        "int b; JOIN(WA, JOIN(RN, 1))(once)",
        "#define U WARN1\nint b; U(once)",
        "#define U(x) WARN1(x)\nint b; U(once)",
        "#define U ALL(WARN1)(once)\nint b; U",
        "#define U CAT(WARN, 1)(once)\nint b; U",
        "#define U(x) x##N1(once)\nint b; U(WAR)",
        "#define U(GCC) WARN1(GCC warning)\nint b; U(once)",
        "#define U(warning) WARN1(GCC warning)\nint b; U(system_header)",
        "#define U(x) WARN1(GCC fp ## x)\nint b; U(other)",
        "#define U WARN1(GCC system_header)\nint b; U",
        "#undef WARN1\n#define WARN1(x) _Pragma(#x) _Pragma(S)\nint b; OLD");
  }

  @Property
  void doubtsAWrapperThatCanBeGivenOthers(@ForAll("otherWaysToTheWrapper") String code) {
    assertThat(Sample.of(WRAPPED + code + "\n").audit().findsNothingHidden()).isFalse();
  }

  @Property(tries = 100, seed = "3")
  void findsInAPartOfTheCodeWhatItFindsThereAlone(
      @ForAll("expressions") String first, @ForAll("expressions") String second) {
    String definitions =
        DEFINITIONS.stream().map(text -> "#define " + text + "\n").collect(Collectors.joining());
    Sample both = Sample.of(definitions + first + "\n#undef NONE\n" + second + "\n");
    Closure closure = both.closure();
    IntPredicate last = visit -> visit >= closure.trail().size() - 2;
    assertThat(both.audit().words().narrowedTo(closure, last).macros())
        .containsExactlyInAnyOrderElementsOf(
            Vocabulary.of(closure, List.of(), last, List.of()).macros());
  }

  @Example
  void asksNothingOfPragmasThatLeaveThePreprocessorAlone() {
    assertThat(
            Sample.of(
                    "#pragma once\n#define P(x) _Pragma(#x)\nP(GCC diagnostic push) _Pragma(\"GCC unroll 2\") int target;\n")
                .audit()
                .findsNothingHidden())
        .isTrue();
  }
}
