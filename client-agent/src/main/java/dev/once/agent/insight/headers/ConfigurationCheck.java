package dev.once.agent.insight.headers;

import com.google.common.collect.Sets;
import dev.once.agent.call.command.Stage;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Headers that test a macro which some units have defined by then, and others have not. */
final class ConfigurationCheck implements Check {
  /** Reserved names, and those that by convention differ between a library and its users. */
  private static final Pattern MEANT_TO_DIFFER =
      Pattern.compile(
          "_.*|.*(EXPORT|IMPORT|DLL|SHARED|STATIC|IMPLEMENT|BUILDING|_MAIN\\b|_IMPL\\b).*");

  private record Test(String header, int line, String macro) {}

  /**
   * One unit's state at a test.
   *
   * @param definer the file that had defined the macro; empty for the command line
   */
  private record PchRequest(String source, String definer) {}

  private final Map<Test, PchRequest> defined = new LinkedHashMap<>();

  /**
   * For each test, some units that lacked the macro, with the headers that they had read by then.
   */
  private final Map<Test, Map<String, BitSet>> undefined = new HashMap<>();

  private final Map<String, Integer> headerNumbers = new HashMap<>();
  private final Set<String> guards = new HashSet<>();

  /** Macros with and without which one source is compiled, so that the variants are meant. */
  private final Set<String> variants = new HashSet<>();

  private final Map<String, Set<String>> commandLineMacros = new HashMap<>();

  @Override
  public void see(ScannedUnit unit) {
    if (unit.unit().invocation().stage() == Stage.PRECOMPILED_HEADER) {
      return;
    }
    noteVariants(unit);
    unit.closure()
        .inclusions()
        .forEach(
            inclusion ->
                guards.addAll(
                    inclusion
                        .content()
                        .guard()
                        .filter(name -> !guards.contains(name))
                        .flatMap(name -> Guards.working(inclusion.content()))
                        .stream()
                        .toList()));
    Map<String, Integer> definers = new HashMap<>();
    BitSet headersRead = new BitSet();
    int applied = 0;
    int read = 0;
    for (Closure.Step step : unit.closure().steps()) {
      for (; applied < step.definitions(); applied++) {
        Closure.Definition change = unit.closure().definitions().get(applied);
        definers.compute(
            change.name(), (name, old) -> change.macro() == null ? null : change.inclusion());
        for (; read <= change.inclusion(); read++) {
          headersRead.set(numberOf(unit, read));
        }
      }
      for (; read <= step.inclusion(); read++) {
        headersRead.set(numberOf(unit, read));
      }
      Inclusion header = unit.inclusion(step.inclusion());
      if (step.inclusion() > 0
          && !header.system()
          && step.directive().type() != Directive.Keyword.PRAGMA
          && (header.content().guard().isPresent() || Guards.hasPragmaOnce(header.content()))) {
        step.directive().operands().stream()
            .filter(token -> token.isIdentifier() && !token.is("defined"))
            .forEach(
                token -> note(unit, step, token.text(), definers.get(token.text()), headersRead));
      }
    }
  }

  private int numberOf(ScannedUnit unit, int inclusion) {
    return unit.inclusion(inclusion).system()
        ? 0
        : headerNumbers.computeIfAbsent(unit.path(inclusion), unused -> headerNumbers.size() + 1);
  }

  private void noteVariants(ScannedUnit unit) {
    Set<String> own =
        unit.closure().definitions().stream()
            .filter(change -> change.inclusion() < 0)
            .map(Closure.Definition::name)
            .collect(Collectors.toSet());
    Set<String> other = commandLineMacros.putIfAbsent(unit.path(0), own);
    if (other != null) {
      variants.addAll(Sets.symmetricDifference(own, other));
    }
  }

  private void note(
      ScannedUnit unit,
      Closure.Step step,
      String macro,
      @Nullable Integer definer,
      BitSet headersRead) {
    if (MEANT_TO_DIFFER.matcher(macro).matches()
        || unit.unit().toolchain().predefinedMacros().containsKey(macro)) {
      return;
    }
    Test test = new Test(unit.path(step.inclusion()), step.directive().line(), macro);
    if (definer == null) {
      Map<String, BitSet> units = undefined.computeIfAbsent(test, unused -> new LinkedHashMap<>());
      // A unit is kept only if it lacks a header that all the earlier ones had.
      if (units.isEmpty() || lacksSome(headersRead, units.values())) {
        units.put(unit.path(0), (BitSet) headersRead.clone());
      }
    } else if (definer < 0
        || (!unit.inclusion(definer).system() && !isFallback(unit, step, macro))) {
      defined.putIfAbsent(
          test, new PchRequest(unit.path(0), definer < 0 ? "" : unit.path(definer)));
    }
  }

  private static boolean lacksSome(BitSet headers, Collection<BitSet> earlier) {
    BitSet common = (BitSet) earlier.iterator().next().clone();
    earlier.forEach(common::and);
    common.andNot(headers);
    return !common.isEmpty();
  }

  /** Several headers may each supply a helper such as MIN unless another has. */
  private static boolean isFallback(ScannedUnit unit, Closure.Step step, String macro) {
    return unit.inclusion(step.inclusion()).content().directives().stream()
        .anyMatch(
            directive ->
                directive.macro() != null
                    && directive.macro().name().equals(macro)
                    && directive.macro().definition().startsWith("("));
  }

  @Override
  public Stream<Warning> warnings() {
    Map<List<String>, Warning> firstInHeader = new LinkedHashMap<>();
    defined.forEach(
        (test, with) -> {
          if (guards.contains(test.macro()) || variants.contains(test.macro())) {
            return;
          }
          // If the unit had read the defining header, that one decided, by another macro.
          undefined.getOrDefault(test, Map.of()).entrySet().stream()
              .filter(
                  without ->
                      with.definer().isEmpty()
                          || !without.getValue().get(headerNumbers.getOrDefault(with.definer(), 0)))
              .findFirst()
              .ifPresent(
                  without ->
                      firstInHeader.putIfAbsent(
                          List.of(test.header(), test.macro()),
                          new Warning(
                              test.header(),
                              test.line(),
                              "configuration-macro",
                              "%s is defined here for %s, by %s, but not for %s"
                                  .formatted(
                                      test.macro(),
                                      with.source(),
                                      with.definer().isEmpty()
                                          ? "its command line"
                                          : with.definer(),
                                      without.getKey()))));
        });
    return firstInHeader.values().stream();
  }
}
