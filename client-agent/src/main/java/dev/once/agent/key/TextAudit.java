package dev.once.agent.key;

import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.invocation.Language;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.agent.scan.PreprocessedText;
import dev.once.agent.scan.Unit;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Looks through preprocessed code for what it depends on besides the files that made it. */
public final class TextAudit {
  private static final String CLOCK = "once-reads-the-clock";
  private static final String FILE_TIME = "once-reads-a-file-time";

  /** They give a path only after preprocessing, and obey {@code -fmacro-prefix-map}. */
  private static final List<String> PATH_BUILTINS =
      List.of("__builtin_FILE", "__builtin_source_location");

  /** Clang's names for lambdas and unnamed types hold their paths, whatever the prefix maps. */
  private static final List<String> TYPE_NAME_BUILTINS =
      List.of("__PRETTY_FUNCTION__", "__builtin_dump_struct", "FUNCSIG");

  private static final Pattern PRAGMA = Pattern.compile("(GCC|clang) +(\\w+) *(\\w*)");

  private static final Pattern GCCS_OWN_HEADER =
      Pattern.compile(".*/gcc(-cross)?/[^/]+/[^/]+/include/[^/]+");

  private final Unit unit;
  private final PreprocessedText text;
  private final Set<String> pragmas = new HashSet<>();

  public TextAudit(Unit unit, PreprocessedText text) {
    this.unit = unit;
    this.text = text;
    for (PreprocessedText.Pragma line : text.pragmas()) {
      Matcher pragma = PRAGMA.matcher(line.text());
      if (pragma.lookingAt() && !isInGccsOwnHeader(line)) {
        pragmas.add(pragma.group(2));
        pragmas.add(pragma.group(2) + " " + pragma.group(3));
      }
    }
  }

  /** Those switch the target for their own declarations alone, and switch it back. */
  private boolean isInGccsOwnHeader(PreprocessedText.Pragma line) {
    return text.systemHeaderAt(line.offset())
        .filter(GCCS_OWN_HEADER.asMatchPredicate())
        .isPresent();
  }

  /** Options for {@code -E} that make the time macros show, however a unit comes to spell them. */
  public static List<String> timeMarkers(Invocation invocation) {
    List<String> options = new ArrayList<>(List.of("-Wno-builtin-macro-redefined"));
    for (String name : List.of("__DATE__", "__TIME__", "__TIMESTAMP__")) {
      if (invocation.values(Effect.DEFINE).stream()
              .noneMatch(value -> value.equals(name) || value.startsWith(name + "="))
          && !invocation.values(Effect.UNDEFINE).contains(name)) {
        options.add(
            "-D" + name + "=\"" + (name.equals("__TIMESTAMP__") ? FILE_TIME : CLOCK) + "\"");
      }
    }
    return options;
  }

  /** Throws {@link Bypass} if the code has an input that no key covers. */
  public Binding binding(Location location, boolean pchIsKeyed) {
    String code = text.code();
    if (!pchIsKeyed && text.loadedPch().isPresent()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "#pragma GCC pch_preprocess");
    }
    if (AssemblerInput.isRead(code, unit.invocation().language(), unit.toolchain().dialect())) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, ".incbin or .include");
    }
    // The code of a PCH is out of sight, and could ask for its caller's path.
    return time(code)
        .and(
            pchIsKeyed || dependsOnPaths(code, location)
                ? Binding.to(Binding.Place.PATHS)
                : Binding.NONE);
  }

  /** For code of which only the assembly is known. That cannot show whether a path was measured. */
  public static Binding bindingOfAssembly(PreprocessedText assembly) {
    if (AssemblerInput.isReadByAssembly(assembly.code())) {
      throw new Bypass(Reason.ASSEMBLER_INPUT, ".incbin or .include");
    }
    return Binding.to(Binding.Place.PATHS);
  }

  private Binding time(String code) {
    Language language = unit.invocation().language();
    // Clang expands the built-in macros even in preprocessed input.
    boolean unexpanded =
        !language.needsPreprocessing() && (code.contains("__TIME") || code.contains("__DATE__"));
    if (unexpanded || code.contains(FILE_TIME)) {
      throw new Bypass(Reason.TIME, unexpanded ? "a time macro" : "__TIMESTAMP__");
    }
    if (!code.contains(CLOCK)) {
      return Binding.NONE;
    }
    if (!unit.toolchain().honoursEpoch()
        || unit.call().environment().get(Variables.EPOCH).isEmpty()) {
      throw new Bypass(Reason.TIME, "__DATE__ or __TIME__");
    }
    return Binding.EPOCH;
  }

  private boolean dependsOnPaths(String code, Location location) {
    if (!unit.invocation().language().needsPreprocessing()) {
      return true;
    }
    PrefixMaps maps = new PrefixMaps(unit.invocation(), Effect.MACRO_MAP);
    for (Root root : location.mentionedRoots()) {
      String path = root.path() + "/";
      if (!maps.hides(path)
          && (code.contains(path) || PATH_BUILTINS.stream().anyMatch(code::contains))) {
        return true;
      }
    }
    return unit.toolchain().isClang()
        && TYPE_NAME_BUILTINS.stream()
            .skip(unit.invocation().language().base() == Language.CXX ? 0 : 1)
            .anyMatch(code::contains);
  }

  /**
   * GCC's {@code -E} ignores these pragmas, but in a real compile they change predefined macros.
   */
  public boolean changesMacrosWhenCompiled() {
    return !unit.toolchain().isClang()
        && (pragmas.contains("target") || pragmas.contains("optimize"));
  }

  /** Likewise for warnings, so a silent {@code -E} then proves nothing about the directives. */
  public boolean enablesWarnings() {
    return pragmas.contains("diagnostic warning") || pragmas.contains("diagnostic error");
  }
}
