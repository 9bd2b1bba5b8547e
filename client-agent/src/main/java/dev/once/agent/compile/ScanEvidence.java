package dev.once.agent.compile;

import com.google.common.base.Suppliers;
import dev.once.agent.cache.journal.Counter;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Preview;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Binding;
import dev.once.agent.key.CodeAudit;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.OtherInputs;
import dev.once.agent.key.TextAudit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.SourceFiles;
import dev.once.proto.v1.HiddenInputs;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Holds a unit's scan against a preview. */
final class ScanEvidence {
  private static final String HIDDEN_CODE =
      "with code that depends on #pragma GCC target or on a builtin that comes or goes";

  private final Plan plan;
  private final Unit unit;
  private final Scan scan;
  private final Closure closure;
  private final Runner runner;
  private final ScanInput input;
  private final SourceFiles sources;

  ScanEvidence(Plan plan, Scan scan, SourceFiles sources, Runner runner) {
    this.sources = sources;
    this.plan = plan;
    this.scan = scan;
    this.runner = runner;
    unit = plan.unit();
    closure = scan.closure();
    input = unit.forScan(runner);
  }

  Evidence gather(Optional<Reading> reading) throws ScanFailure {
    if (closure.hidesCode() && unit.invocation().stage() != Stage.PREPROCESSED) {
      return ofHiddenCode();
    }
    return scan.pch().isPresent()
        ? besidePch(scan.pch().get())
        : of(unit.preview(Preview.Kind.PLAIN, runner), reading);
  }

  private Evidence of(Preview preview, Optional<Reading> reading) throws ScanFailure {
    TextAudit audit = new TextAudit(unit, preview.text());
    Binding binding = audit.binding(plan.location(), false);
    if (unit.invocation().language().needsPreprocessing()) {
      requireAgreement(preview);
    }
    HiddenInputs hidden = audit.hiddenInputs();
    Optional<KeySet> codeKeys =
        reading
            .filter(
                read ->
                    read.guesses().isPresent()
                        && preview.isSilent()
                        && !audit.enablesWarnings()
                        && !audit.showsOffsets())
            .flatMap(
                read ->
                    plan.keys()
                        .code(
                            closure,
                            preview,
                            read.audit().words(),
                            OtherInputs.usesModules(hidden),
                            sources));
    // A PCH would freeze the time, and does not carry the state of these pragmas.
    boolean suitsAutoPch =
        preview.isSilent() && !binding.epoch() && !audit.changesMacrosWhenCompiled();
    return new Evidence(
        Optional.of(preview),
        Optional.of(scan),
        codeKeys,
        binding,
        hidden,
        run -> unit.files().findChange(),
        reading.map(read -> read.audit().words()).filter(unused -> suitsAutoPch),
        Suppliers.memoize(audit::hasPlainAssembly)::get);
  }

  /** Preprocessed text is no evidence here, so an extra compile stands in for it. */
  private Evidence ofHiddenCode() {
    if (scan.pch().isPresent() || unit.invocation().stage() == Stage.PRECOMPILED_HEADER) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, HIDDEN_CODE);
    }
    // The extra compile would write a BMI.
    if (unit.family().modules().layoutOf(unit).isPresent()
        && OtherInputs.usesModules(
            new TextAudit(unit, unit.preview(Preview.Kind.PLAIN, runner).text()).hiddenInputs())) {
      throw new Bypass(Reason.MODULES, HIDDEN_CODE);
    }
    CodeAudit code = new CodeAudit(unit, closure, plan.location());
    code.requireWarningOfTime();

    Preview assembly = unit.preview(Preview.Kind.COMPILED, runner);
    ScanCheck.requireScanned(input, closure, List.of(), assembly.filesRead());
    // Assembly cannot show whether a path was measured.
    return forScanAlone(
        assembly,
        Binding.to(Binding.Place.PATHS),
        TextAudit.hiddenInputsOfAssembly(assembly.text(), closure),
        run -> unit.files().findChange(),
        () -> false);
  }

  /**
   * The scan read the headers, but the compiler takes its macros from the PCH, which may be stale.
   */
  private Evidence besidePch(PchUse pch) throws ScanFailure {
    CodeAudit code = new CodeAudit(unit, closure, plan.location());
    code.requireWarningOfTime();
    Preview preview = unit.preview(Preview.Kind.BESIDE_PCH, runner);
    TextAudit audit = new TextAudit(unit, preview.text());
    Binding binding = audit.binding(plan.location(), true);
    requireAgreement(preview);
    boolean showsAllFiles =
        unit.family().explicitPchs().areLoadedByPreviews() && !audit.changesMacrosWhenCompiled();
    HiddenInputs hidden = audit.hiddenInputs();
    if (OtherInputs.usesModules(hidden)) {
      throw new Bypass(Reason.MODULES, "beside a precompiled header");
    }
    List<FileStatus.Identity> keyed = new ArrayList<>(pch.covered());
    keyed.addAll(unit.filesOfOptions());
    return forScanAlone(
        preview,
        binding,
        hidden,
        run -> {
          if (!showsAllFiles) {
            ScanCheck.requireScanned(input, closure, keyed, plan.filesRead(runner));
          }
          return unit.files().findChange();
        },
        () -> audit.hasPlainAssembly() && !code.words().has(Mark.COMPUTED_ASSEMBLY));
  }

  private Evidence forScanAlone(
      Preview preview,
      Binding binding,
      HiddenInputs hidden,
      Function<RunResult, Optional<String>> change,
      BooleanSupplier hasPlainAssembly) {
    return new Evidence(
        Optional.of(preview),
        Optional.of(scan),
        Optional.empty(),
        binding,
        hidden,
        change,
        Optional.empty(),
        hasPlainAssembly);
  }

  private void requireAgreement(Preview preview) throws ScanFailure {
    Optional<String> disagreement = ScanCheck.findDisagreement(input, closure, preview.text());
    if (disagreement.isPresent() && scan.pch().isPresent()) {
      throw new ScanFailure(Counter.SCANS_ABANDONED, "with its PCH, " + disagreement.get());
    }
    if (disagreement.isPresent()) {
      // An edit since the scan explains it, and says nothing against the scanner.
      boolean edited = unit.files().findChange().isPresent();
      throw new ScanFailure(
          edited ? Counter.SCANS_ABANDONED : Counter.SCAN_DISAGREEMENTS, disagreement.get());
    }
    closure.optionPragmas().requireAllMet(preview.text(), input);
  }
}
