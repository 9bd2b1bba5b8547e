package dev.once.agent.autopch;

import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.AutoPchForm;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.ScanCheck;
import dev.once.agent.preprocess.scan.ScanInput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Makes one automatic PCH, in the background, and checks that it stands for what the unit has. */
final class PchBuild {
  /** The file in the scratch directory that it makes. */
  static final String RESULT = "once-result" + PchFolder.SUFFIX;

  private static final List<String> SHOWING_MACROS = List.of("-E", "-dD");

  private final Unit unit;
  private final Closure closure;
  private final ScanInput scanned;
  private final Preamble preamble;
  private final List<Observation> observations;

  /**
   * @param unit whose view must hold just what the preamble reads
   */
  PchBuild(PchOrder order, Unit unit, Preamble preamble, Runner asking) {
    this.unit = unit;
    closure = order.miss().closure();
    scanned = unit.forScan(asking);
    this.preamble = preamble;
    observations = order.observations();
  }

  /**
   * Throws to say why there can be no such PCH. The options are for the compiles that are compared.
   *
   * @return the milliseconds that loading it has saved a compile
   */
  long run(List<String> comparing, Scratch scratch, BackgroundRunner runner) throws IOException {
    PreambleSource preambleSource =
        new PreambleSource(unit, preamble, observations, scratch, runner);
    PreprocessedText alone = new PreprocessedText(compile(preambleSource, SHOWING_MACROS, "c++"));
    if (!AutoPchRules.leavesNoPragma(
        new PreprocessedText(RawText.bytes(withoutDefinitions(alone.code()))))) {
      throw new IOException("it leaves a pragma in force");
    }
    List<String> command = unit.invocation().commandForOtherOutput(Set.of());
    command.addAll(SHOWING_MACROS);
    command.add(unit.invocation().source());
    PreprocessedText whole =
        new PreprocessedText(silent(runner.run(unit.call().withArguments(command), scratch)));
    // No compile with the PCH can confirm the scan of its headers.
    Optional<String> disagreement = ScanCheck.findDisagreement(scanned, closure, whole);
    if (disagreement.isPresent()) {
      throw new IOException(disagreement.get());
    }
    requireSameStart(whole, alone);
    AutoPchForm form = unit.family().autoPchForm();
    List<String> options = new ArrayList<>(form.optionsToMake());
    options.addAll(List.of("-c", "-o", scratch.rawPath(RESULT)));
    compile(preambleSource, options, "c++-header");
    long saving =
        new StateProbe(alone.code())
            .requireSameWith(
                form.optionsToLoad(scratch.rawPath(RESULT)), comparing, unit, preambleSource);
    // The source itself is not in the PCH, and may well be edited meanwhile.
    if (unit.files().findChangeExcept(unit.invocation().source()).isPresent()) {
      throw new IOException("a header changed meanwhile");
    }
    return saving;
  }

  private void requireSameStart(PreprocessedText whole, PreprocessedText alone) throws IOException {
    if (preamble.kind() != Preamble.Kind.LEADING) {
      if (!withoutBlanks(withoutDefinitions(whole.code()))
              .startsWith(withoutBlanks(withoutDefinitions(alone.code())))
          || !Set.copyOf(entries(whole.markers())).containsAll(entries(alone.markers()))) {
        throw new IOException("alone, it has other code or files than in the unit");
      }
      return;
    }
    String source = unit.invocation().source();
    String start = whole.code().substring(0, whole.offsetAfter(source, preamble.last().line()));
    if (!withoutBlanks(alone.code()).equals(withoutBlanks(start))
        || !entries(alone.markers())
            .equals(entries(whole.markersThrough(source, preamble.last().line())))) {
      throw new IOException("alone, it has other code, macros or files than in the unit");
    }
  }

  private List<String> entries(List<PreprocessedText.Marker> markers) {
    boolean respelt = unit.family().autoPchForm().makesNamesAbsolute();
    return markers.stream()
        .filter(PreprocessedText.Marker::entersFile)
        .map(marker -> marker.file() + marker.flags())
        .map(entry -> respelt ? entry.replaceFirst("^(\\./)+", "") : entry)
        .distinct()
        .toList();
  }

  private static byte[] compile(
      PreambleSource preambleSource, List<String> options, String language) throws IOException {
    List<String> all = new ArrayList<>(options);
    all.addAll(List.of("-x", language));
    return silent(preambleSource.compile("", Set.of(), List.of(), all));
  }

  private static byte[] silent(RunResult result) throws IOException {
    if (!result.succeeded() || result.stderr().length > 0) {
      throw new IOException("it does not compile silently: " + result.complaint());
    }
    return result.stdout();
  }

  private static String withoutDefinitions(String code) {
    return code.lines()
        .filter(
            line -> !line.isBlank() && !line.startsWith("#define ") && !line.startsWith("#undef "))
        .collect(Collectors.joining("\n", "", "\n"));
  }

  private static String withoutBlanks(String code) {
    return code.replace("\n", "");
  }
}
