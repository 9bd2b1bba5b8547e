package dev.once.agent.autopch;

import com.google.protobuf.ByteString;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The system headers that a unit's code starts with, once its includes are followed inward. Most
 * sources begin with a header of their own, which has only directives before its own includes.
 */
final class SystemPrefix {
  private SystemPrefix() {}

  /** The includes of system headers that come before any code or pragma of the project's. */
  static List<LeadingInclude> includesOf(Closure closure) {
    List<LeadingInclude> includes = new ArrayList<>();
    int open = -1;
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      if (closure.inclusionAt(visit).system()) {
        open = open < 0 ? closure.trail().inclusion(visit) : open;
        continue;
      }
      // What the compiler includes unasked has no line.
      if (open >= 0 && closure.sites().get(open).line() > 0) {
        includes.add(includeAt(closure, open, visit));
      }
      open = -1;
      if (reachesCompiler(closure, visit)) {
        break;
      }
    }
    return includes;
  }

  private static LeadingInclude includeAt(Closure closure, int first, int visits) {
    List<Inclusion> all = closure.inclusions();
    int end = first + 1;
    while (end < all.size() && all.get(end).depth() > all.get(first).depth()) {
      end++;
    }
    int hasIncludes = 0;
    while (hasIncludes < closure.hasIncludes().size()
        && closure.hasIncludes().get(hasIncludes).after() <= end) {
      hasIncludes++;
    }
    Closure.Site site = closure.sites().get(first);
    return new LeadingInclude(
        "<" + site.spelling() + ">", site.line(), first, end, hasIncludes, visits);
  }

  private static boolean reachesCompiler(Closure closure, int visit) {
    Directive directive = closure.directiveAt(visit);
    return closure.hasCodeAt(visit)
        || (directive != null
            && directive.type().hasOperandsForCompiler()
            && !Set.of("once", "GCC system_header").contains(Token.spell(directive.operands())));
  }

  /**
   * Whether the compiler sees the same if it reads these headers before the unit's first line. That
   * puts them ahead of some of the project's directives, and has the unit include them again.
   */
  static boolean canGoFirst(Closure plain, Preamble preamble, ScanInput unit, SourceFiles sources) {
    List<LeadingInclude> includes = preamble.includes();
    List<String> names =
        includes.stream()
            .map(include -> include.spelling().substring(1, include.spelling().length() - 1))
            .toList();
    Closure moved = new Scanner(sources).scanAfter(unit, names).orElse(null);
    // A test of a macro that the headers have yet to define can warn, and after their PCH it would
    // not.
    if (moved == null
        || (warnsOfUndefined(unit)
            && hasCondition(plain, includes.get(includes.size() - 1).visits()))) {
      return false;
    }
    int cut = includes.get(includes.size() - 1).visits();
    int pchEnd = moved.leadingIncludes().get(names.size() - 1).visits();
    int movedCut = moved.trail().size() - (plain.trail().size() - cut);
    if (movedCut < pchEnd
        || !visits(plain, 0, cut, Inclusion::system).equals(visits(moved, 0, pchEnd, file -> true))
        || IntStream.range(pchEnd, movedCut).anyMatch(visit -> reachesCompiler(moved, visit))
        || !visits(plain, cut, plain.trail().size(), file -> true)
            .equals(visits(moved, movedCut, moved.trail().size(), file -> true))
        || !macrosAfter(plain, cut, file -> true)
            .equals(macrosAfter(moved, movedCut, file -> true))) {
      return false;
    }

    Set<String> ofHeaders = macrosAfter(plain, cut, Inclusion::system).keySet();
    Vocabulary code =
        Vocabulary.of(
            moved, unit.compiler().predefinedMacros().values(), visit -> visit < pchEnd, List.of());
    return macrosAfter(plain, cut, file -> !file.system()).keySet().stream()
            .noneMatch(name -> ofHeaders.contains(name) || code.mayUse(name))
        && Stream.of("__BASE_FILE__", "__INCLUDE_LEVEL__").noneMatch(code::mayUse)
        && visits(plain, 0, cut, file -> !file.system())
            .equals(visits(moved, pchEnd, movedCut, file -> !file.system()));
  }

  private static boolean warnsOfUndefined(ScanInput unit) {
    return unit.invocation().words().stream()
        .anyMatch(word -> word.startsWith("-W") && word.contains("undef"));
  }

  private static boolean hasCondition(Closure closure, int visits) {
    return IntStream.range(0, visits)
        .mapToObj(closure::inclusionAt)
        .filter(file -> !file.system())
        .distinct()
        .flatMap(file -> file.content().directives().stream())
        .anyMatch(
            directive ->
                directive.type() == Directive.Keyword.IF
                    || directive.type() == Directive.Keyword.ELIF);
  }

  private record Visit(String file, ByteString digest, boolean system, int segment) {}

  private static List<Visit> visits(
      Closure closure, int from, int to, Predicate<Inclusion> wanted) {
    List<Visit> visits = new ArrayList<>();
    for (int visit = from; visit < to; visit++) {
      Inclusion file = closure.inclusionAt(visit);
      if (wanted.test(file)) {
        visits.add(
            new Visit(
                file.name(), file.file().digest(), file.system(), closure.trail().segment(visit)));
      }
    }
    return visits;
  }

  /** The last definition of each name in those files, or nothing for one that they undefine. */
  private static Map<String, Optional<String>> macrosAfter(
      Closure closure, int visits, Predicate<Inclusion> wanted) {
    Map<String, Optional<String>> macros = new HashMap<>();
    for (int visit = 0; visit < visits; visit++) {
      Directive directive = closure.directiveAt(visit);
      if (directive != null && wanted.test(closure.inclusionAt(visit))) {
        Macro macro = directive.macro();
        if (macro != null) {
          macros.put(macro.name(), Optional.of(macro.definition()));
        } else if (directive.type() == Directive.Keyword.UNDEF) {
          macros.put(directive.operands().get(0).text(), Optional.empty());
        }
      }
    }
    return macros;
  }
}
