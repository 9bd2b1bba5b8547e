package dev.once.agent.compile;

import dev.once.agent.inputs.InputFile;
import dev.once.agent.invocation.Effect;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeySet;
import dev.once.agent.key.PchUse;
import dev.once.agent.key.TextAudit;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.output.Depfile;
import dev.once.agent.output.Destination;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.Closure;
import dev.once.agent.scan.ScanCheck;
import dev.once.agent.scan.Unit;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * A unit with a PCH of the build's own, whose content key missed. The scan read the headers, but
 * the compiler takes its macros from the PCH, which may be stale.
 */
record PchUserMiss(Job job, Plan plan, Closure closure, PchUse pch, KeySet keys) {
  /**
   * Returns how the compiler contradicts the scan, in which case the call is still to be served.
   */
  Optional<String> serve() {
    Unit unit = plan.unit();
    boolean clang = unit.toolchain().isClang();
    if (closure.optionPragmas().hideCode()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "with code that depends on #pragma GCC target");
    }
    Preprocessing preprocessing =
        clang
            ? Preprocessing.plain(unit, job.launcher())
            : Preprocessing.loadingPch(unit, job.launcher());
    TextAudit audit = new TextAudit(unit, preprocessing.text());
    Binding binding = audit.binding(plan.location(), true);
    Optional<String> disagreement = ScanCheck.findDisagreement(unit, closure, preprocessing.text());
    if (disagreement.isPresent()) {
      return disagreement;
    }
    closure.optionPragmas().requireAllMet(preprocessing.text(), unit, job.launcher());
    // Clang's -E does not load the PCH, so only its front end can say what is read after it.
    Supplier<Optional<String>> check =
        () -> {
          if (clang || audit.changesMacrosWhenCompiled()) {
            ScanCheck.requireScanned(
                unit,
                closure,
                pch.covered(),
                fullDepfile()
                    .orElseGet(() -> Preprocessing.filesReadWhenCompiled(unit, job.launcher())));
          }
          return unit.files().findChange();
        };
    job.miss(plan, preprocessing, List.of(keys), binding, check).compile();
    return Optional.empty();
  }

  /** What the compile has just listed, if it was asked for system headers too. */
  private Optional<List<String>> fullDepfile() {
    Destination depfile = plan.destinations().get(Role.ROLE_DEPFILE);
    if (depfile == null
        || !plan.unit().invocation().all(Effect.DEPFILE).stream()
            .allMatch(option -> option.name().endsWith("-MD"))) {
      return Optional.empty();
    }
    try {
      return Depfile.parse(
              RawText.of(
                  RawFiles.read(plan.unit().files().absolute(depfile.path()), InputFile.MAX_SIZE)))
          .map(Depfile::paths);
    } catch (IOException e) {
      return Optional.empty();
    }
  }
}
