package dev.once.agent.preprocess.scan;

import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The compiler that a scan imitates, with the options of one call. */
public interface Preprocessor {
  Set<ScanRule> rules();

  Dialect dialect();

  /** Throws {@link ScanAbandoned} if something that a scan cannot see has a say. */
  void requireScannable();

  Map<String, Macro> predefinedMacros();

  boolean hasBuiltinMacro(String name);

  /** Whether macros are expanded in the operand of a built-in such as {@code __has_builtin}. */
  boolean expandsOperandOf(String builtin);

  /** The header that it includes unasked, where it finds one. */
  Optional<String> implicitHeader();

  /** Throws {@link ScanAbandoned} if it is unclear. */
  SearchPath searchPath();

  /** The value of a question such as {@code __has_builtin(x)}, if it has been asked. */
  Optional<String> answer(String question);

  /**
   * Whether a compile gives that answer too, whatever code it has parsed by then. A question is
   * {@code ofSystem} if a system header asks it.
   */
  boolean isSteady(String question, String answer, boolean ofSystem);

  /** Asks the compiler. All but the first question may come from a wrong guess, and be nonsense. */
  void learn(List<String> questions);

  /**
   * Asks how each of a sequence of option pragmas changes the predefined macros. Each question ends
   * with its pragma, on a line of its own. An answer has a line for each change: a definition as it
   * would follow {@code #define}, or the bare name of a macro that goes.
   */
  void learnPragmas(List<String> questions);
}
