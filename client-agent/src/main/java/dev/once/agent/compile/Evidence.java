package dev.once.agent.compile;

import dev.once.agent.call.RunResult;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.proto.v1.HiddenInputs;
import java.util.Optional;

/**
 * What is known of a unit that its scan's keys have not served, by where that knowledge comes from.
 */
sealed interface Evidence
    permits WordEvidence,
        PreprocessedEvidence,
        AssemblyEvidence,
        PchEvidence,
        StoppedPchEvidence,
        TextEvidence {
  /** Empty if there is none to trust. */
  Optional<Scan> scan();

  /** The strictest keys, of the unit's own files. */
  default KeySet keys() {
    return scan().orElseThrow().keys();
  }

  /** The run of the compiler that it comes from, if it took one. */
  default Optional<PreprocessorRun> run() {
    return Optional.empty();
  }

  default Optional<KeySet> codeKeys() {
    return Optional.empty();
  }

  /** Present only beside code keys. The first call may ask the compiler. */
  default Optional<KeySet> prunedKeys() {
    return Optional.empty();
  }

  /** Present if the unit can have code keys. */
  default Optional<KeySet> guesses() {
    return Optional.empty();
  }

  /** What the result is already known to depend on. */
  Binding binding();

  /** The inputs that only the text shows. */
  default HiddenInputs hidden() {
    return HiddenInputs.getDefaultInstance();
  }

  /** Whether its assembler can read nothing but the hidden inputs. */
  boolean hasPlainAssembly();

  /** The unit's words, if it holds nothing that an automatic PCH would get wrong. */
  default Optional<Vocabulary> forAutoPch() {
    return Optional.empty();
  }

  /**
   * After the compile, names what has turned out otherwise, besides the files of the unit's view.
   * May throw {@link Bypass}.
   */
  default Optional<String> recheck(RunResult compile) {
    return Optional.empty();
  }
}
