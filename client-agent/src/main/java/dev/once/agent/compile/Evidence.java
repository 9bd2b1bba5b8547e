package dev.once.agent.compile;

import dev.once.agent.call.Runner;
import dev.once.agent.family.Preview;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.proto.v1.HiddenInputs;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What the compiler itself has shown of a unit that missed.
 *
 * @param scan present if the compiler has borne it out
 * @param textKeys those that rest on the preview's text, if there can be such
 * @param binding what the text shows that the result depends on
 * @param hidden the inputs that only the text shows
 * @param change names an input that is no longer what the keys say, once the compile has run
 * @param suitsAutoPch whether the text holds nothing that a PCH would get wrong
 */
record Evidence(
    Preview preview,
    Optional<Scan> scan,
    Optional<KeySet> textKeys,
    Binding binding,
    HiddenInputs hidden,
    Supplier<Optional<String>> change,
    boolean suitsAutoPch) {

  /** The same, with keys that cover the hidden inputs. */
  Evidence with(OtherInputs others, Runner runner) {
    return new Evidence(
        preview,
        scan.map(own -> new Scan(own.closure(), own.pch(), others.extend(own.keys()))),
        textKeys
            .filter(unused -> scan.isEmpty() || others.allowsPreprocessedKey())
            .map(others::extend),
        binding.and(others.binding()),
        hidden,
        () -> change.get().or(() -> others.findChange(runner)),
        /* suitsAutoPch= */ false);
  }

  /** All that the result is stored under. */
  List<KeySet> keys() {
    return Stream.concat(scan.map(Scan::keys).stream(), textKeys.stream()).toList();
  }
}
