package dev.once.agent.compile;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeAudit;
import dev.once.agent.key.HiddenInputDigests;
import dev.once.agent.key.TextAudit;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.proto.v1.HiddenInputs;
import java.util.Optional;

/**
 * For a unit that loads the build's own PCH. The scan read the headers, but the compiler takes its
 * macros from the PCH, which may be stale.
 */
record PchEvidence(
    Plan plan,
    Optional<Scan> scan,
    Optional<PreprocessorRun> run,
    Binding binding,
    HiddenInputs hidden,
    CodeAudit code,
    TextAudit audit,
    Runner runner)
    implements Evidence {
  static PchEvidence gather(Plan plan, Scan scan, Runner runner) throws ScanFailure {
    Unit unit = plan.unit();
    CodeAudit code = new CodeAudit(unit, scan.closure(), scan.keys().location());
    code.requireWarningOfTime();
    PreprocessorRun run = unit.preprocess(PreprocessorRun.Kind.BESIDE_PCH, runner);
    TextAudit audit = new TextAudit(unit, run.text());
    Binding binding = audit.binding(scan.keys().location(), true);
    scan.requireAgreement(unit, run, runner);
    HiddenInputs hidden = audit.hiddenInputs();
    if (HiddenInputDigests.usesModules(hidden)) {
      throw new Bypass(Reason.MODULES, "beside a precompiled header", Remedy.WITHOUT_PCH);
    }
    // Observed now, so that a change during the compile shows.
    unit.filesOfOptions();
    return new PchEvidence(
        plan, Optional.of(scan), Optional.of(run), binding, hidden, code, audit, runner);
  }

  @Override
  public boolean hasPlainAssembly() {
    return audit.hasPlainAssembly() && !code.words().has(Mark.COMPUTED_ASSEMBLY);
  }

  @Override
  public Optional<String> recheck(RunResult compile) {
    if (!plan.unit().family().explicitPchs().areLoadedByPreprocessor()
        || audit.changesMacrosWhenCompiled()) {
      scan.orElseThrow().requireCovers(plan.unit(), plan.filesRead(runner), runner);
    }
    return Optional.empty();
  }
}
