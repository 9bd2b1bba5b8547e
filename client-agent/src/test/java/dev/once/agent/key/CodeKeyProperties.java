package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class CodeKeyProperties {
  private static final String CODE = "#define V 1\nint a = V;\nint b;\n";
  private static final String TEXT = "#define V 1\nint a = 1;\nint b;\n";

  @Provide
  Arbitrary<List<String>> unseen() {
    return Arbitraries.of(
            "\n",
            "// remark\n",
            "/* two\nlines */\n",
            "#define IDLE 2\n",
            "#undef IDLE\n",
            "#if 0\nint c;\n#endif\n",
            "// caf\303\251\n")
        .list()
        .ofMaxSize(4);
  }

  /** The compiler prints blank lines for them, and each definition. */
  private static String printed(List<String> lines) {
    return String.join("", lines).replaceAll("(?m)^(?!#define|#undef).*", "").replace("\251", "");
  }

  @Property(tries = 60, seed = "1")
  void survivesWhatTheCompilerCannotSee(
      @ForAll("unseen") List<String> before, @ForAll("unseen") List<String> after) {
    Sample edited =
        Sample.of(
            String.join("", before) + CODE + String.join("", after), "-DIDLE_TOO=" + before.size());

    assertThat(edited.digest(printed(before) + TEXT + printed(after)))
        .isEqualTo(Sample.of(CODE).digest(TEXT));
  }

  @Property(tries = 60, seed = "2")
  void followsTheCompilersTokensWhateverTheScanMakesOfTheSource(
      @ForAll @IntRange(min = 2) int value) {
    Sample sample = Sample.of(CODE);

    assertThat(sample.digest(TEXT.replace("= 1", "= " + value))).isNotEqualTo(sample.digest(TEXT));
  }

  @Provide
  Arbitrary<String> placing() {
    return Arbitraries.strings()
        .alpha()
        .ofMinLength(1)
        .ofMaxLength(8)
        .map(name -> "__builtin_new_" + name + "()")
        .flatMap(
            builtin ->
                Arbitraries.of(builtin, "__builtin_LINE()", "__FUNCSIG__", "__NEW_KEYWORD__"));
  }

  @Property(tries = 40, seed = "3")
  void keepsLinesForAnyWordOfTheCompilersThatIsNotKnownToIgnoreThem(
      @ForAll("placing") String word) {
    String code = "int a = " + word + ";\n";

    assertThat(Sample.of("\n" + code).digest("\n" + code))
        .isNotEqualTo(Sample.of(code).digest(code));
  }

  @Example
  void dropsLinesBesideBuiltinsThatIgnoreThem() {
    String code =
        "int a = __builtin_expect(__builtin_powf(__builtin_strlen(s)), __builtin___memcpy_chk());\n";

    assertThat(Sample.of("\n" + code).digest("\n" + code)).isEqualTo(Sample.of(code).digest(code));
    assertThat(Sample.of("\n" + code, "-g").digest("\n" + code))
        .isNotEqualTo(Sample.of(code, "-g").digest(code));
  }

  @Provide
  Arbitrary<String> telling() {
    return Arbitraries.of(
        "#define V (1)\n",
        "#define V /* fall through */ 1\n",
        "#define V 1\n#define _RESERVED\n",
        "#define V 1\n#define IDLE \302\240\n",
        "#define V 1\n#define IDLE <#x#>\n",
        "#define V ONE\n#define ONE 1\n");
  }

  @Property
  void keepsWhatPreprocessingForgetsButAWarningCouldShow(@ForAll("telling") String definitions) {
    assertThat(Sample.of(CODE.replace("#define V 1\n", definitions)).digest(TEXT))
        .isNotEqualTo(Sample.of(CODE).digest(TEXT));
  }

  @Example
  void isNoKeyWhereTheCompilerTookAnotherBranch() {
    Sample sample = Sample.of("#if 1\n#define V 1\n#else\n#define V 2\n#endif\nint a;\n");

    assertThat(sample.codeKey("\n#define V 1\n\n\n\nint a;\n").coversText()).isTrue();
    assertThat(sample.codeKey("\n\n\n#define V 2\n\nint a;\n").coversText()).isFalse();
  }
}
