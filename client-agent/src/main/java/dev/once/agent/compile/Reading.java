package dev.once.agent.compile;

import dev.once.agent.key.CodeAudit;
import dev.once.agent.key.KeySet;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.proto.v1.HiddenInputs;
import java.util.Optional;

/**
 * What Once makes of a scanned unit's code by itself.
 *
 * @param guesses present if the unit can have code keys
 */
record Reading(CodeAudit audit, Optional<KeySet> guesses) {
  /** Empty for a unit whose scan does not show all its code. */
  static Optional<Reading> of(Plan plan, Scan scan) {
    Closure closure = scan.closure();
    if (!plan.unit().invocation().language().needsPreprocessing()
        || scan.pch().isPresent()
        || closure.hidesCode()) {
      return Optional.empty();
    }
    try {
      return Optional.of(
          new Reading(
              new CodeAudit(plan.unit(), closure, plan.location()),
              plan.keys().allowsPreprocessed()
                  ? Optional.of(plan.keys().guess(closure))
                  : Optional.empty()));
    } catch (ScanAbandoned malformedMacro) {
      return Optional.empty();
    }
  }

  /** For a unit that needs no preview. */
  Evidence asEvidence(Plan plan, Scan scan) {
    return new Evidence(
        Optional.empty(),
        Optional.of(scan),
        Optional.empty(),
        audit.certainBinding(),
        HiddenInputs.getDefaultInstance(),
        run -> plan.unit().files().findChange(),
        Optional.of(audit.words()),
        () -> !audit.mayComposeAssembly());
  }
}
