package dev.once.agent.compile;

import com.google.common.base.Suppliers;
import dev.once.agent.call.Runner;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeKey;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.Location;
import dev.once.agent.key.TextAudit;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.proto.v1.HiddenInputs;
import java.util.Optional;
import java.util.function.Supplier;

/** The text that the compiler's {@code -E} gives for a scanned unit, which agrees with the scan. */
record PreprocessedEvidence(
    Optional<Scan> scan,
    Optional<PreprocessorRun> run,
    Optional<KeySet> codeKeys,
    Supplier<Optional<KeySet>> pruning,
    Optional<KeySet> guesses,
    Binding binding,
    HiddenInputs hidden,
    Optional<Vocabulary> forAutoPch,
    TextAudit audit)
    implements Evidence {
  static PreprocessedEvidence gather(
      Plan plan, Scan scan, Optional<WordEvidence> words, Compiles shared, Runner runner)
      throws ScanFailure {
    Unit unit = plan.unit();
    Location location = scan.keys().location();
    PreprocessorRun run = unit.preprocess(PreprocessorRun.Kind.PLAIN, runner);
    TextAudit audit = new TextAudit(unit, run.text());
    Binding binding = audit.binding(location, false);
    if (unit.invocation().language().needsPreprocessing()) {
      scan.requireAgreement(unit, run, runner);
    }
    HiddenInputs hidden = audit.hiddenInputs();
    Optional<KeySet> guesses = words.flatMap(WordEvidence::guesses);
    Optional<Vocabulary> vocabulary = words.map(found -> found.audit().words());
    Optional<KeySet> codeKeys = Optional.empty();
    Supplier<Optional<KeySet>> pruning = Optional::empty;
    if (guesses.isPresent()
        && run.isSilent()
        && !audit.enablesWarnings()
        && !audit.showsOffsets()) {
      CodeKey code =
          new CodeKey(
              unit,
              location,
              scan.closure(),
              audit,
              vocabulary.orElseThrow(),
              HiddenInputDigests.usesModules(hidden),
              shared.sources);
      codeKeys = plan.keys().code(scan.keys(), scan.closure(), run, code);
      if (codeKeys.isPresent()
          && plan.keys().allowsPrunedKey()
          && HiddenInputDigests.areNone(unit, hidden)) {
        pruning =
            Suppliers.memoize(
                () ->
                    plan.keys()
                        .pruned(
                            scan.keys(),
                            scan.closure(),
                            code,
                            names -> shared.pruningProbes.findLibraryNames(names, plan, runner)));
      }
    }
    // A PCH would freeze the time, and does not carry the state of these pragmas.
    boolean suitsAutoPch = run.isSilent() && !binding.epoch() && !audit.changesMacrosWhenCompiled();
    return new PreprocessedEvidence(
        Optional.of(scan),
        Optional.of(run),
        codeKeys,
        pruning,
        guesses,
        binding,
        hidden,
        vocabulary.filter(unused -> suitsAutoPch),
        audit);
  }

  @Override
  public Optional<KeySet> prunedKeys() {
    return pruning.get();
  }

  @Override
  public boolean hasPlainAssembly() {
    return audit.hasPlainAssembly();
  }
}
