package dev.once.agent.preprocess.scan;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The {@code #pragma GCC target} and its kin that one pass over a unit has met. In a real compile
 * they can change predefined macros, though GCC's {@code -E} ignores them before version 14.
 */
public final class OptionPragmas {
  private static final Set<String> NAMES =
      Set.of("target", "optimize", "push_options", "pop_options", "reset_options");
  private static final int MAX_IN_FORCE = 200;

  private final List<String> inForce = new ArrayList<>();
  private final List<String> met = new ArrayList<>();
  private final List<String> questions = new ArrayList<>();
  private boolean unanswered;
  private boolean changedMacros;

  /** What a pass that ignores them meets, where that was needed. */
  private List<String> metByPreprocessor = met;

  private boolean hideCode;

  OptionPragmas() {}

  /** The pragma after "GCC", with one space between its tokens, if it is one of these. */
  static Optional<String> in(List<Token> pragma) {
    return pragma.size() > 1 && pragma.get(0).is("GCC") && NAMES.contains(pragma.get(1).text())
        ? Optional.of(pragma.stream().skip(1).map(Token::text).collect(Collectors.joining(" ")))
        : Optional.empty();
  }

  /** Notes one, and returns the changes that it makes, as far as the compiler has told them. */
  List<String> meet(String pragma, Preprocessor compiler) {
    if (inForce.size() >= MAX_IN_FORCE) {
      throw new ScanAbandoned("more than " + MAX_IN_FORCE + " option pragmas in force");
    }
    met.add(pragma);
    inForce.add(pragma);
    String question = "#pragma\n" + String.join("\n", inForce);
    questions.add(question);
    if (pragma.equals("pop_options") && inForce.contains("push_options")) {
      inForce.subList(inForce.lastIndexOf("push_options"), inForce.size()).clear();
    }
    Optional<String> changes = compiler.answer(question);
    unanswered |= changes.isEmpty();
    changedMacros |= !changes.orElse("").isEmpty();
    return changes.orElse("").lines().toList();
  }

  /** While this is so, the pass rests on guesses. */
  boolean areUnanswered() {
    return unanswered;
  }

  void ask(Preprocessor compiler) {
    compiler.learnPragmas(questions);
  }

  public boolean changeMacros() {
    return changedMacros;
  }

  void compareWithPreprocessor(OptionPragmas ignored, boolean sameCode) {
    metByPreprocessor = ignored.met;
    hideCode = !sameCode;
  }

  /** Whether the compile reads code that {@code -E} may not show. */
  public boolean hideCode() {
    return hideCode;
  }

  /**
   * Throws {@link Bypass} if the text has one that the scan missed, inside a macro, and which
   * changes macros. The text may lack the first few, which a precompiled header then holds.
   */
  public void requireAllMet(PreprocessedText text, ScanInput unit) {
    if (!unit.follows(ScanRule.OPTION_PRAGMAS) || unit.invocation().language().isAssembly()) {
      return;
    }
    List<String> shown =
        text.pragmas().stream()
            .filter(line -> line.text().startsWith("GCC") && !line.text().startsWith("GCC diag"))
            .flatMap(line -> in(Tokenizer.tokens(line.text(), unit.compiler().dialect())).stream())
            .toList();
    if (!endsWith(met, shown)
        && !endsWith(metByPreprocessor, shown)
        && changeMacros(shown, unit.compiler())) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT, "#pragma GCC target or optimize where the scan cannot see it");
    }
  }

  private static boolean endsWith(List<String> all, List<String> end) {
    return all.subList(Math.max(0, all.size() - end.size()), all.size()).equals(end);
  }

  private static boolean changeMacros(List<String> pragmas, Preprocessor compiler) {
    try {
      OptionPragmas replay = new OptionPragmas();
      pragmas.forEach(pragma -> replay.meet(pragma, compiler));
      if (!replay.unanswered) {
        return replay.changedMacros;
      }
      replay.ask(compiler);
      return changeMacros(pragmas, compiler);
    } catch (ScanAbandoned e) {
      return true;
    }
  }
}
