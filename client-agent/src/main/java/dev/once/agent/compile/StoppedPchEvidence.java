package dev.once.agent.compile;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.IncludeNotes;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeAudit;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.Optional;

/**
 * For a unit that makes or uses a PCH in Microsoft's form. The preprocessor alone does not skip the
 * text that a compile skips, so the scan is held against what the compile reads.
 */
record StoppedPchEvidence(Plan plan, Optional<Scan> scan, CodeAudit code, Runner runner)
    implements Evidence {
  static StoppedPchEvidence gather(Plan plan, Scan scan, Runner runner) {
    Unit unit = plan.unit();
    CodeAudit code;
    try {
      code = new CodeAudit(unit, scan.closure(), scan.keys().location());
    } catch (ScanAbandoned malformedMacro) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, malformedMacro.cause());
    }
    if (code.words().has(Mark.EMBEDDING)) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, "beside a precompiled header", Remedy.WITHOUT_PCH);
    }
    if (code.words().mayUse("import") && unit.invocation().has(Effect.FINDS_MODULES)) {
      throw new Bypass(Reason.MODULES, "beside a precompiled header", Remedy.WITHOUT_PCH);
    }
    if (code.mayUseOpenMp() && code.words().mayUse("target")) {
      throw new Bypass(
          Reason.PRECOMPILED_HEADER, "with an OpenMP target region", Remedy.WITHOUT_PCH);
    }
    if (code.mayUseTime()) {
      code.requireWarningOfTime();
      unit.preprocess(PreprocessorRun.Kind.TIMELESS, runner);
    }
    return new StoppedPchEvidence(plan, Optional.of(scan), code, runner);
  }

  /** The code of a PCH could ask for its caller's path. */
  @Override
  public Binding binding() {
    return Binding.ROOTS;
  }

  @Override
  public boolean hasPlainAssembly() {
    return !code.mayComposeAssembly();
  }

  @Override
  public Optional<String> recheck(RunResult compile) {
    // With a value, the option leaves out system headers.
    boolean listsAll =
        plan.unit()
            .invocation()
            .last(Effect.LISTS_INCLUDES)
            .filter(option -> !option.name().contains(":"))
            .isPresent();
    scan.orElseThrow()
        .requireCovers(
            plan.unit(), listsAll ? IncludeNotes.filesOf(compile) : plan.filesRead(runner), runner);
    return Optional.empty();
  }
}
