package dev.once.agent.compile;

import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.family.Preview;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.proto.v1.HiddenInputs;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/**
 * What is known of a unit that missed, before it is compiled.
 *
 * @param preview empty if the scan has left no doubt that would call for one
 * @param scan present unless the compiler has contradicted it
 * @param looserKeys those that survive more than the scan's: the code key, or with no scan those of
 *     the preview's text
 * @param binding what the result is already known to depend on
 * @param hidden the inputs that only the text shows
 * @param change names an input that is no longer what the keys say, once the compile has run
 * @param forAutoPch the unit's words, if it holds nothing that a PCH would get wrong
 * @param hasPlainAssembly whether its assembler can read nothing but the hidden inputs
 */
record Evidence(
    Optional<Preview> preview,
    Optional<Scan> scan,
    Optional<KeySet> looserKeys,
    Binding binding,
    HiddenInputs hidden,
    Function<RunResult, Optional<String>> change,
    Optional<Vocabulary> forAutoPch,
    BooleanSupplier hasPlainAssembly) {

  /** The strictest keys that it has. */
  KeySet ownKeys() {
    return scan.map(Scan::keys).or(() -> looserKeys).orElseThrow();
  }

  /** The same, with keys that cover the hidden inputs. */
  Evidence with(OtherInputs others, Runner runner) {
    return new Evidence(
        preview,
        scan.map(
            own -> new Scan(own.closure(), own.summary(), own.pch(), others.extend(own.keys()))),
        looserKeys
            .filter(unused -> scan.isEmpty() || others.allowsPreprocessedKey())
            .map(others::extend),
        binding.and(others.binding()),
        hidden,
        run -> change.apply(run).or(() -> others.findChange(runner)),
        Optional.empty(),
        hasPlainAssembly);
  }
}
