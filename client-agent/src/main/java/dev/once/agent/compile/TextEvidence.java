package dev.once.agent.compile;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.TextAudit;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.proto.v1.HiddenInputs;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** For a unit that has no scan to trust: its preprocessed text alone, which it is then keyed on. */
record TextEvidence(
    Unit unit,
    Runner runner,
    Optional<PreprocessorRun> run,
    KeySet keys,
    Binding binding,
    HiddenInputs hidden,
    TextAudit audit,
    boolean hasPch)
    implements Evidence {
  static TextEvidence gather(Job job, Plan plan, ScanFailure failure) {
    Unit unit = plan.unit();
    refuseWhatNeedsScan(unit, failure.cause());
    Runner guarded = PipedInputs.guarding(job.launcher, unit, job.shared.sources);
    PreprocessorRun run = unit.preprocess(PreprocessorRun.Kind.UNSCANNED, guarded);
    job.journal.record(failure.event, unit.invocation().source() + ": " + failure.cause());
    Optional<PchUse> pch =
        run.text()
            .loadedPch()
            .flatMap(path -> unit.identifyPchs(List.of(new Closure.Precompiled(path, 0))));
    if (pch.isPresent()) {
      // For its check of the time macros.
      unit.preprocess(PreprocessorRun.Kind.BESIDE_PCH, job.launcher);
    }
    KeySet keys = plan.keys().unscanned(run, pch);
    // Lexing refuses a file that compares the times of files, which the text does not show.
    Stream.concat(Stream.of(unit.invocation().source()), run.text().entries().stream())
        .distinct()
        .filter(name -> unit.files().type(name).exists())
        .forEach(
            name -> job.shared.sources.lex(unit.files().file(name), unit.toolchain().dialect()));
    TextAudit audit = new TextAudit(unit, run.text());
    Binding binding = audit.binding(keys.location(), pch.isPresent());
    if (audit.changesMacrosWhenCompiled() && unit.invocation().stage() != Stage.PREPROCESSED) {
      throw new Bypass(
          Reason.UNSUPPORTED_INPUT,
          "#pragma GCC target or optimize in a unit that cannot be scanned");
    }
    return new TextEvidence(
        unit,
        guarded,
        Optional.of(run),
        keys,
        binding,
        audit.hiddenInputs(),
        audit,
        pch.isPresent());
  }

  private static void refuseWhatNeedsScan(Unit unit, String cause) {
    if (!unit.invocation().language().needsPreprocessing()) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, cause, Remedy.NONE);
    }
    if (unit.invocation().stage() == Stage.PRECOMPILED_HEADER
        || unit.pchStop().isPresent()
        || unit.identifyPchs(List.of()).isPresent()) {
      throw new Bypass(
          Reason.PRECOMPILED_HEADER,
          "in a unit that cannot be scanned: " + cause,
          unit.invocation().stage() == Stage.PRECOMPILED_HEADER ? Remedy.NONE : Remedy.WITHOUT_PCH);
    }
  }

  @Override
  public Optional<Scan> scan() {
    return Optional.empty();
  }

  @Override
  public boolean hasPlainAssembly() {
    return !hasPch && audit.hasPlainAssembly();
  }

  /**
   * With no scan there is no list of the paths that were missing, so only a second run shows a new
   * header.
   */
  @Override
  public Optional<String> recheck(RunResult compile) {
    return unit.files()
        .findChange()
        .or(
            () ->
                unit.preprocess(PreprocessorRun.Kind.UNSCANNED, runner).isSameAs(run.orElseThrow())
                    ? Optional.empty()
                    : Optional.of("the preprocessed text"));
  }
}
