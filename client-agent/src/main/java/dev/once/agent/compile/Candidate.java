package dev.once.agent.compile;

import com.google.common.collect.Iterables;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import java.util.List;
import java.util.function.Supplier;

/**
 * Keys that may lead to a call's result.
 *
 * @param own the strictest keys of the unit: the same ones, unless these are code keys
 * @param known what the result is bound to, whichever of the keys it is under
 * @param preprocessed whether it took the preprocessor to get them
 * @param remember makes the next such call cheaper; it runs after a hit, so that the hit does not
 *     wait
 */
record Candidate(
    KeySet keys,
    KeySet own,
    Binding known,
    OutputPlan outputs,
    boolean preprocessed,
    Revision revision,
    Runnable remember) {
  Candidate(KeySet keys, OutputPlan outputs, boolean preprocessed, Runnable remember) {
    this(keys, keys, Binding.NONE, outputs, preprocessed, Revision.NONE, remember);
  }

  /** Takes each step only when the candidates of those before it are used up. */
  static Iterable<Candidate> inTurn(List<Supplier<Iterable<Candidate>>> steps) {
    return Iterables.concat(Iterables.transform(steps, Supplier::get));
  }
}
