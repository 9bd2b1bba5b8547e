package dev.once.agent.insight.headers;

import com.google.common.collect.Sets;
import dev.once.agent.call.command.Stage;
import dev.once.agent.os.FileStatus;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.WordSet;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Units that include a precompiled header in a way, or with options, that keeps the compiler from
 * using it.
 */
final class PchCheck implements Check {
  /** Options that a PCH and its user must agree on. */
  private static final Pattern MUST_MATCH =
      Pattern.compile(
          "-std=.*|-m(arch=.*|32|x32)|-f(no-exceptions|no-rtti|PIC|pic|openmp|fast-math|unsigned-char|short-enums|sanitize=.*)");

  /**
   * How one was made.
   *
   * @param words the names that its headers mention
   */
  private record Pch(
      Set<String> options, Map<String, String> macros, WordSet words, boolean debug) {}

  private final Map<FileStatus.Identity, List<Pch>> byHeader = new HashMap<>();
  private final List<Warning> warnings = new ArrayList<>();

  @Override
  public void see(ScannedUnit unit) {
    if (unit.unit().invocation().stage() == Stage.PRECOMPILED_HEADER) {
      notePch(unit);
      return;
    }
    Set<FileStatus.Identity> met = new HashSet<>();
    for (int index = 1; index < unit.closure().inclusions().size(); index++) {
      Inclusion inclusion = unit.inclusion(index);
      if (inclusion.outcome() != Inclusion.Outcome.ENTERED
          || !met.add(inclusion.file().status().identity())) {
        continue;
      }
      List<Pch> made = byHeader.getOrDefault(inclusion.file().status().identity(), List.of());
      boolean exists =
          !made.isEmpty()
              || (!inclusion.system() && FileStatus.of(inclusion.file().path() + ".gch").exists());
      if (exists) {
        int position = index;
        findObstacle(unit, index, made)
            .ifPresent(
                obstacle ->
                    warnings.add(
                        Warning.at(
                            unit,
                            position,
                            "unusable-pch",
                            unit.path(0)
                                + " cannot use the precompiled "
                                + unit.path(position)
                                + ": "
                                + obstacle)));
      }
    }
  }

  /** CMake compiles an empty source, with the header forced in. */
  private void notePch(ScannedUnit unit) {
    WordSet words = new WordSet();
    unit.closure().inclusions().stream()
        .map(Inclusion::content)
        .distinct()
        .forEach(content -> content.addWordsTo(words));
    Pch pch = new Pch(options(unit), macros(unit), words, unit.unit().invocation().hasDebugInfo());
    int header =
        unit.unit().forcedIncludes().isEmpty()
                || !unit.inclusion(0).content().directives().isEmpty()
            ? 0
            : unit.closure().leadingIncludes().get(0).first();
    byHeader
        .computeIfAbsent(
            unit.inclusion(header).file().status().identity(), unused -> new ArrayList<>())
        .add(pch);
  }

  private static Optional<String> findObstacle(ScannedUnit unit, int index, List<Pch> made) {
    if (!comesFirst(unit, index)) {
      return Optional.of("something else is included, or there is code, before it");
    }
    List<Optional<String>> differences =
        made.stream().map(pch -> findDifference(unit, pch)).toList();
    return differences.isEmpty() || differences.contains(Optional.empty())
        ? Optional.empty()
        : differences.get(0);
  }

  private static boolean comesFirst(ScannedUnit unit, int index) {
    List<Closure.Site> sites = unit.closure().sites();
    Closure.Site site = sites.get(index);
    return IntStream.range(1, index)
            .allMatch(earlier -> sites.get(earlier).spelling().equals("stdc-predef.h"))
        && unit.inclusion(0).content().directives().stream()
            .noneMatch(directive -> directive.line() == site.line() && directive.codeBefore() > 0);
  }

  private static Optional<String> findDifference(ScannedUnit unit, Pch pch) {
    Set<String> options = new TreeSet<>(Sets.symmetricDifference(pch.options(), options(unit)));
    if (!options.isEmpty()) {
      return Optional.of("they differ in " + String.join(", ", options));
    }
    if (unit.unit().invocation().hasDebugInfo()
        && !pch.debug()
        && unit.unit().family().explicitPchs().needDebugInfo()) {
      return Optional.of("it was made without -g");
    }
    Map<String, String> own = macros(unit);
    return Sets.union(own.keySet(), pch.macros().keySet()).stream()
        .filter(name -> !Objects.equals(own.get(name), pch.macros().get(name)))
        .filter(name -> pch.macros().containsKey(name) || pch.words().contains(name.hashCode()))
        .sorted()
        .findFirst()
        .map(name -> "they differ in the macro " + name);
  }

  private static Set<String> options(ScannedUnit unit) {
    Set<String> options =
        unit.unit().invocation().words().stream()
            .filter(MUST_MATCH.asMatchPredicate())
            .collect(Collectors.toCollection(HashSet::new));
    Map<String, Macro> predefined = unit.unit().toolchain().predefinedMacros();
    Map.of("__OPTIMIZE__", "optimisation", "__OPTIMIZE_SIZE__", "-Os", "__cplusplus", "language")
        .forEach(
            (macro, name) ->
                options.addAll(predefined.containsKey(macro) ? List.of(name) : List.of()));
    return options;
  }

  private static Map<String, String> macros(ScannedUnit unit) {
    Map<String, String> macros = new HashMap<>();
    unit.closure().definitions().stream()
        .filter(change -> change.inclusion() < 0)
        .forEach(
            change ->
                macros.compute(
                    change.name(),
                    (name, old) ->
                        Optional.ofNullable(change.macro()).map(Macro::definition).orElse(null)));
    return macros;
  }

  @Override
  public Stream<Warning> warnings() {
    return warnings.stream();
  }
}
