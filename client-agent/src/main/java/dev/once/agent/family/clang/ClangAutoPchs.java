package dev.once.agent.family.clang;

import dev.once.agent.family.AutoPchForm;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.WordSet;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.List;
import java.util.Objects;

/** Automatic PCHs as Clang makes and loads them. */
final class ClangAutoPchs implements AutoPchForm {
  @Override
  public boolean changesResultOf(Unit unit) {
    return false;
  }

  @Override
  public boolean repeatsWarnings(Unit unit) {
    return false;
  }

  @Override
  public List<String> optionsToMake() {
    return ClangPch.WITHOUT_TIMES;
  }

  @Override
  public List<String> optionsToLoad(String path) {
    return List.of("-include-pch", path);
  }

  /** Unoptimised, since a PCH's definitions reach the code generator in another order. */
  @Override
  public List<String> optionsToShowState() {
    return List.of(
        "-emit-llvm",
        "-Xclang",
        "-disable-llvm-passes",
        "-Wmacro-redefined",
        "-Wno-ignored-pragmas");
  }

  @Override
  public boolean makesNamesAbsolute() {
    return true;
  }

  @Override
  public boolean isMadeFromStandardInput() {
    return true;
  }

  /** A PCH forgets which private fields are unused, which would lose a warning. */
  @Override
  public boolean couldLoseWarning(Unit unit, List<Inclusion> inside) {
    boolean enabled = false;
    for (String word : unit.invocation().words()) {
      enabled =
          word.matches("-W(error=)?(all|most|unused|unused-private-field)")
              || (enabled && !word.equals("-Wno-unused-private-field"));
    }
    WordSet words = new WordSet();
    inside.stream()
        .filter(inclusion -> !inclusion.system())
        .forEach(inclusion -> inclusion.content().addWordsTo(words));
    boolean throughMacro =
        inside.stream()
            .flatMap(
                inclusion ->
                    inclusion.content().directives().stream()
                        .map(Directive::macro)
                        .filter(Objects::nonNull)
                        .filter(
                            macro ->
                                !inclusion.system() || words.contains(macro.name().hashCode())))
            .anyMatch(macro -> macro.definition().matches("(?s).*\\b(class|private)\\b.*"));
    return enabled
        && (throughMacro
            || words.contains("class".hashCode())
            || words.contains("private".hashCode()));
  }
}
