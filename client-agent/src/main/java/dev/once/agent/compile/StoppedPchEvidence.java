package dev.once.agent.compile;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.IncludeNotes;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeAudit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.proto.v1.HiddenInputs;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * For a unit that makes or uses a PCH in Microsoft's form. The preprocessor alone does not skip the
 * text that a compile skips, so there is no preview: the scan is held against what the compile
 * reads.
 */
record StoppedPchEvidence(Plan plan, Scan scan, Runner runner) {
  Evidence gather() {
    Unit unit = plan.unit();
    CodeAudit code;
    try {
      code = new CodeAudit(unit, scan.closure(), plan.location());
    } catch (ScanAbandoned malformedMacro) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, malformedMacro.cause());
    }
    requireNoHiddenInput(code);
    // The code of a PCH could ask for its caller's path.
    return new Evidence(
        Optional.empty(),
        Optional.of(scan),
        Optional.empty(),
        Binding.to(Binding.Place.PATHS),
        HiddenInputs.getDefaultInstance(),
        this::findChange,
        Optional.empty(),
        () -> !code.mayComposeAssembly());
  }

  private void requireNoHiddenInput(CodeAudit code) {
    Unit unit = plan.unit();
    if (code.words().has(Mark.EMBEDDING)) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, "beside a precompiled header");
    }
    if (code.words().mayUse("import") && unit.invocation().has(Effect.FINDS_MODULES)) {
      throw new Bypass(Reason.MODULES, "beside a precompiled header");
    }
    if (code.mayUseOpenMp() && code.words().mayUse("target")) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "with an OpenMP target region");
    }
    if (code.mayUseTime()) {
      code.requireWarningOfTime();
      unit.preview(Preview.Kind.TIMELESS, runner);
    }
  }

  private Optional<String> findChange(RunResult run) {
    Unit unit = plan.unit();
    List<FileStatus.Identity> keyed =
        new ArrayList<>(scan.pch().map(PchUse::covered).orElse(List.of()));
    keyed.addAll(unit.filesOfOptions());
    ScanCheck.requireScanned(unit.forScan(runner), scan.closure(), keyed, filesRead(run));
    return unit.files().findChange();
  }

  private List<String> filesRead(RunResult run) {
    // With a value, the option leaves out system headers.
    if (plan.unit()
        .invocation()
        .last(Effect.LISTS_INCLUDES)
        .filter(option -> !option.name().contains(":"))
        .isPresent()) {
      return IncludeNotes.filesOf(run);
    }
    return plan.filesRead(runner);
  }
}
