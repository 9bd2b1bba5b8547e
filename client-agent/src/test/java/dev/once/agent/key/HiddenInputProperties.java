package dev.once.agent.key;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.agent.call.command.Language;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.proto.v1.HiddenInputs;
import java.util.List;
import java.util.Set;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.AlphaChars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;

class HiddenInputProperties {
  private static final Dialect CXX = Dialect.of(Set.of("rawStrings", "lineComments"));

  /** Code that has the words, and declares nothing. */
  @Provide
  Arbitrary<String> decoys() {
    return Arbitraries.of(
            "int module;",
            "a.import = 1;",
            "const char *s = \"import x;\";",
            "auto r = R\"(\nimport x;\nexport module y;\n)\";",
            "import(1);",
            "module->f();",
            "module::g();",
            "module = 2;",
            "void f(int import, int module) {}",
            "\n")
        .list()
        .ofMaxSize(6)
        .map(lines -> String.join("\n", lines) + "\n");
  }

  @Property(tries = 300, seed = "1")
  void findsTheDeclarationsAndNoOthers(
      @ForAll("decoys") String decoys,
      @ForAll @AlphaChars @StringLength(min = 1, max = 5) String name,
      @ForAll boolean exported,
      @ForAll boolean prefixed) {
    String prefix = prefixed ? "__preprocessed_" : "";
    String code =
        "module;\n"
            + decoys
            + (exported ? "export " : "")
            + prefix
            + "module  a . "
            + name
            + ";\n"
            + prefix
            + "import :part [[x]];\nexport import b;\n"
            + decoys
            + "module :private;\n";
    HiddenInputs.Builder found = HiddenInputs.newBuilder();
    ModuleDeclarations.addTo(found, code, CXX);

    String own = "a." + name;
    assertThat(found.getProvidedModule()).isEqualTo(exported ? own : "");
    assertThat(found.getImportedModulesList())
        .isEqualTo(exported ? List.of(own + ":part", "b") : List.of(own, own + ":part", "b"));
  }

  @Property(tries = 300, seed = "1")
  void findsAnEmbeddedFileHoweverItsStringIsDivided(
      @ForAll @AlphaChars @StringLength(min = 1, max = 8) String name,
      @ForAll @IntRange(max = 30) int position) {
    String text = "label: .incbin \"" + name + "\", 4\n";
    int cut = Math.min(position, text.length());
    String code =
        "__asm__ volatile("
            + literal(text.substring(0, cut))
            + "\n"
            + literal(text.substring(cut))
            + ");";
    HiddenInputs.Builder found = HiddenInputs.newBuilder();
    AssemblerInput.addTo(found, code, Language.C, CXX);

    assertThat(found.getEmbeddedFilesList()).containsExactly(name);
  }

  private static String literal(String text) {
    return '"' + text.replace("\"", "\\\"").replace("\n", "\\n") + '"';
  }
}
