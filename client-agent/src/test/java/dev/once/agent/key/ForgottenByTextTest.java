package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.command.Language;
import dev.once.agent.preprocess.lex.Statements;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What must be told from preprocessed text, besides its tokens. */
class ForgottenByTextTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "false ! struct named { int a; } v; enum e { A } f(void) {}",
        "false ! typedef struct { int a; } T; enum { A, B }; struct s { union { int a; }; };",
        "true ! enum { A } f(void) {}",
        "true ! typedef struct { int a; } One[1];",
        "true ! struct s { struct { int a; } inner; }; int v;",
        "true ! struct __attribute__((packed)) { int a; } v;",
        "true ! enum : char { A } v;"
      })
  void findsATypeThatOnlyItsPlaceNames(boolean expected, String code) {
    assertThat(TypeNames.hasUnnamedType(code, Sample.DIALECT)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "true ! int f(void) __asm__(\"\" \"g\"); void h(int a) { asm volatile(\"inc{l} %0\" : \"+r\"(a)); }",
        "true ! asm(\".section .note, \\\"a\\\"\");",
        "false ! asm(\".MAC\" \"RO x\");",
        "false ! asm(\".irpc c, ab\");",
        "false ! asm((text()));",
        "false ! asm(\".inc%= \\\"file\\\"\" ::);"
      })
  void tellsWhetherEveryDirectiveIsWrittenOut(boolean expected, String code) {
    assertThat(AssemblerInput.isPlain(code, Language.CXX, Sample.DIALECT)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "false ! do { f(g()); } while (0); if (a) ; else b(); for (;;) {} while (c) d();",
        "true ! if (f(a)) ; b();",
        "true ! { a(); } while (b) ;",
        "true ! for (a; b; c) ;"
      })
  void findsAnEmptyBody(boolean expected, String code) {
    assertThat(Statements.haveEmptyBody(code, Sample.DIALECT)).isEqualTo(expected);
  }
}
