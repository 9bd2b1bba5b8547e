package dev.once.agent.family.clang.cl;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.ExplicitPchs;
import dev.once.agent.family.PchUse;
import dev.once.agent.family.Unit;
import dev.once.agent.family.clang.PchFiles;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.PchStop;
import java.util.List;
import java.util.Optional;

/** PCHs in Microsoft's form: {@code /Yc} makes one with an object, and {@code /Yu} uses it. */
final class ClPchs implements ExplicitPchs {
  private final PchFiles known = new PchFiles();

  /**
   * The value of the option that counts: a header's name, or nothing for {@code #pragma hdrstop}.
   */
  private static Optional<String> through(Invocation invocation, String option) {
    boolean off =
        invocation.stage() == Stage.PREPROCESSED || invocation.lastValue("/Y-").isPresent();
    Optional<String> making = invocation.lastValue("/Yc");
    Optional<String> using = invocation.lastValue("/Yu");
    if (!off && making.isPresent() && using.isPresent() && !making.equals(using)) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "/Yc and /Yu name different headers");
    }
    return off || (option.equals("/Yu") && making.isPresent())
        ? Optional.empty()
        : invocation.lastValue(option);
  }

  static Optional<String> madeBy(Invocation invocation) {
    return through(invocation, "/Yc").map(header -> pathOf(invocation, header));
  }

  private static Optional<String> usedBy(Invocation invocation) {
    return through(invocation, "/Yu").map(header -> pathOf(invocation, header));
  }

  private static String pathOf(Invocation invocation, String header) {
    Optional<Option> named =
        invocation.options().stream()
            .filter(option -> option.name().startsWith("/Fp"))
            .reduce((earlier, later) -> later);
    if (named.filter(option -> option.name().endsWith(":")).isPresent()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "versions of Clang differ over /Fp with a colon");
    }
    return named
        .map(Option::value)
        .map(path -> PathNames.extension(path).isEmpty() ? path + ".pch" : path)
        .orElse(
            PathNames.withExtension(
                header.isEmpty() ? PathNames.baseName(invocation.source()) : header, ".pch"));
  }

  /** As with GCC's command line, the driver would swap in a PCH that lies beside one. */
  @Override
  public List<String> forcedIncludes(Invocation invocation, FileView files) {
    for (String header : invocation.forcedIncludes()) {
      if (files.type(header + ".pch").exists() || files.type(header + ".gch").exists()) {
        throw new Bypass(
            Reason.PRECOMPILED_HEADER,
            "one beside " + header + ", which /FI names",
            Remedy.WITHOUT_PCH);
      }
    }
    return invocation.forcedIncludes();
  }

  @Override
  public Optional<PchStop> stopOf(Invocation invocation, FileView files) {
    Optional<String> used = usedBy(invocation);
    return through(invocation, used.isPresent() ? "/Yu" : "/Yc")
        .map(
            header ->
                new PchStop(
                    Optional.of(header).filter(name -> !name.isEmpty()),
                    used.isEmpty(),
                    () -> used.map(path -> known.sourceOf(path, invocation, files))));
  }

  @Override
  public Optional<PchUse> identify(Unit unit, List<Closure.Precompiled> met) {
    Optional<String> used = usedBy(unit.invocation());
    // The scan knows this unit's options, and not those that the PCH was made with.
    if (used.filter(path -> known.definesTime(path, unit.files())).isPresent()) {
      throw new Bypass(Reason.TIME, "a time macro in the options of a precompiled header");
    }
    return used.map(path -> known.identify(path, unit.invocation(), unit.files()));
  }
}
