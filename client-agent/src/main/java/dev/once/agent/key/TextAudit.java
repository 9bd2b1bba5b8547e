package dev.once.agent.key;

import com.google.common.base.Suppliers;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Language;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Unit;
import dev.once.agent.family.Variables;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.ScanRule;
import dev.once.proto.v1.HiddenInputs;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Looks through preprocessed code for what it depends on besides the files that made it. */
public final class TextAudit {
  /** They give a path only after preprocessing, and obey {@code -fmacro-prefix-map}. */
  static final List<String> PATH_BUILTINS = List.of("__builtin_FILE", "__builtin_source_location");

  private static final Pattern PRAGMA = Pattern.compile("(GCC|clang) +(\\w+) *(\\w*)");

  private static final Pattern GCCS_OWN_HEADER =
      Pattern.compile(".*/gcc(-cross)?/[^/]+/[^/]+/include/[^/]+");

  /** As a pragma or as an attribute. */
  private static final Pattern TARGET_REGION =
      Pattern.compile("#pragma omp [^\n]*target|omp_*\\s*:[^;]*?target");

  private static final Pattern OPEN_MP = Pattern.compile("#pragma omp|omp_*\\s*:");

  private final Unit unit;
  private final PreprocessedText text;

  /**
   * With what the compile may add to it: the expansions in pragmas, and a time that names a file.
   */
  private final String code;

  private final Set<String> wordsInPragmas;
  private final boolean pragmasMayShowPath;
  private final Supplier<Boolean> plainAssembly;
  private final Set<String> pragmas = new HashSet<>();

  public TextAudit(Unit unit, PreprocessedText text) {
    this.unit = unit;
    this.text = text;
    plainAssembly =
        Suppliers.memoize(
            () ->
                AssemblerInput.isPlain(
                    text.code(), unit.invocation().language(), unit.toolchain().dialect()));
    wordsInPragmas = PragmaMacros.wordsIn(text);
    String inPragmas = PragmaMacros.expansions(wordsInPragmas, text, unit.toolchain().dialect());
    pragmasMayShowPath = inPragmas.contains("_FILE__");
    String more =
        inPragmas
            + text.markers().stream()
                .map(PreprocessedText.Marker::file)
                .filter(PreprocessorRun.TIME_MARKERS::contains)
                .collect(Collectors.joining("\n"));
    code = more.isEmpty() ? text.code() : text.code() + more;
    for (PreprocessedText.Pragma line : text.pragmas()) {
      Matcher pragma = PRAGMA.matcher(line.text());
      if (pragma.lookingAt() && !isInGccsOwnHeader(line)) {
        pragmas.add(pragma.group(2));
        pragmas.add(pragma.group(2) + " " + pragma.group(3));
      }
    }
  }

  PreprocessedText text() {
    return text;
  }

  Set<String> wordsInPragmas() {
    return wordsInPragmas;
  }

  /** Those switch the target for their own declarations alone, and switch it back. */
  private boolean isInGccsOwnHeader(PreprocessedText.Pragma line) {
    return text.systemHeaderAt(line.offset()).filter(TextAudit::isGccsOwnHeader).isPresent();
  }

  static boolean isGccsOwnHeader(String path) {
    return GCCS_OWN_HEADER.matcher(path).matches();
  }

  /** Throws {@link Bypass} if the code has an input that no key covers. */
  public Binding binding(Location location, boolean pchIsKeyed) {
    if (!pchIsKeyed && text.loadedPch().isPresent()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "#pragma GCC pch_preprocess");
    }
    // The code of a PCH is out of sight, and could ask for its caller's path.
    return time().and(pchIsKeyed ? Binding.ROOTS : paths(location));
  }

  /** What must be keyed besides the unit's files. Throws {@link Bypass} if it cannot be named. */
  public HiddenInputs hiddenInputs() {
    HiddenInputs.Builder found = HiddenInputs.newBuilder();
    Dialect dialect = unit.toolchain().dialect();
    AssemblerInput.addTo(found, text.code(), unit.invocation().language(), dialect);
    if (unit.family().modules().layoutOf(unit).isPresent()) {
      ModuleDeclarations.addTo(found, text.code(), dialect);
    }
    if (hasOpenMp(unit) && TARGET_REGION.matcher(text.code()).find()) {
      text.markers().stream()
          .filter(PreprocessedText.Marker::namesFile)
          .map(PreprocessedText.Marker::file)
          .distinct()
          .forEach(found::addOffloadingFiles);
      found.addOffloadingFiles(unit.invocation().source());
    }
    return found.setDate(code.contains(PreprocessorRun.DATE) && !hasFixedTime()).build();
  }

  static boolean hasOpenMp(Unit unit) {
    return unit.toolchain().predefinedMacros().containsKey("_OPENMP");
  }

  /** Whether the assembler can only be told to read what {@link #hiddenInputs} names. */
  public boolean hasPlainAssembly() {
    return plainAssembly.get();
  }

  /** For code of which only the assembly is known. */
  public static HiddenInputs hiddenInputsOfAssembly(PreprocessedText assembly, Closure closure) {
    HiddenInputs.Builder found = HiddenInputs.newBuilder();
    if (assembly.code().contains("offload")) {
      found.addOffloadingFiles(closure.inclusions().get(0).name());
    }
    AssemblerInput.addFromAssembly(found, assembly.code());
    return found.build();
  }

  private boolean hasFixedTime() {
    return unit.toolchain().honoursEpoch()
        && unit.call().environment().get(Variables.EPOCH).isPresent();
  }

  /** With a plugin, or an option that may name a file, no result that has the time is stored. */
  private boolean epochWouldHelp() {
    return unit.toolchain().honoursEpoch()
        && !unit.invocation().has(Effect.PLUGIN)
        && !unit.invocation().has(Effect.UNPROBED);
  }

  private Binding time() {
    Language language = unit.invocation().language();
    // Clang expands the built-in macros even in preprocessed input.
    boolean unexpanded =
        !language.needsPreprocessing() && (code.contains("__TIME") || code.contains("__DATE__"));

    if (unexpanded || code.contains(PreprocessorRun.FILE_TIME)) {
      throw new Bypass(Reason.TIME, unexpanded ? "a time macro" : "__TIMESTAMP__");
    }
    if (hasFixedTime()) {
      return code.contains(PreprocessorRun.CLOCK) || code.contains(PreprocessorRun.DATE)
          ? Binding.EPOCH
          : Binding.NONE;
    }
    if (code.contains(PreprocessorRun.CLOCK)) {
      throw new Bypass(
          Reason.TIME, "__TIME__", epochWouldHelp() ? Remedy.SET_EPOCH : Remedy.WITHOUT_TIME);
    }
    return Binding.NONE;
  }

  private Binding paths(Location location) {
    if (!unit.invocation().language().needsPreprocessing()
        || TypeNames.show(unit, text, code, location)) {
      return Binding.ROOTS;
    }
    PrefixMaps maps = new PrefixMaps(unit.invocation(), Effect.MACRO_MAP);
    return location
        .mentioned()
        .bindingTo(
            root -> {
              String path = root.path() + "/";
              return !maps.hides(path)
                  && (code.contains(path)
                      // For a Windows target, Clang may turn the slashes round.
                      || code.contains(path.replace("/", "\\\\"))
                      || pragmasMayShowPath
                      || PATH_BUILTINS.stream().anyMatch(code::contains));
            });
  }

  /** Whether the line or column of a token can show, by what the code has. */
  boolean showsPositions(Location location) {
    return TypeNames.show(unit, text, code, location) || Positions.showBy(code);
  }

  /**
   * Clang names some of OpenMP's symbols after offsets into all that it has read, the command
   * included.
   */
  public boolean showsOffsets() {
    return unit.family().namesRegionsByInode() && hasOpenMp(unit) && OPEN_MP.matcher(code).find();
  }

  /**
   * GCC's {@code -E} ignores these pragmas, but in a real compile they change predefined macros.
   */
  public boolean changesMacrosWhenCompiled() {
    return unit.scanRules().contains(ScanRule.OPTION_PRAGMAS)
        && (pragmas.contains("target") || pragmas.contains("optimize"));
  }

  /** Likewise for warnings, so a silent {@code -E} then proves nothing about the directives. */
  public boolean enablesWarnings() {
    return pragmas.stream()
        .anyMatch(pragma -> pragma.matches("diagnostic (?!push$|pop$|ignored).*"));
  }
}
