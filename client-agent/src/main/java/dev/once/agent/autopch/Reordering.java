package dev.once.agent.autopch;

import com.google.protobuf.ByteString;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import dev.once.agent.preprocess.scan.ScanInput;
import dev.once.agent.preprocess.scan.Scanner;
import dev.once.agent.preprocess.scan.SourceFiles;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A PCH of {@link InnerIncludes} has the compiler read them before the unit's first line. That puts
 * them ahead of the directives in the files that were still open, and has the unit include them
 * again. This scans the unit in that order, to see that it makes no difference.
 */
final class Reordering {
  private Reordering() {}

  static boolean isHarmless(Closure plain, Preamble preamble, ScanInput unit, SourceFiles sources) {
    List<String> operands = preamble.spellings();
    Closure moved = new Scanner(sources).scanAfter(unit, operands).orElse(null);
    if (moved == null) {
      return false;
    }
    int cut = preamble.last().visits();
    int pchEnd = moved.leadingIncludes().get(operands.size() - 1).visits();
    int movedCut = moved.trail().size() - (plain.trail().size() - cut);
    BitSet held = preamble.indexesIn(plain);
    IntPredicate inPch = visit -> held.get(plain.trail().inclusion(visit));
    List<Visit> passed = visits(plain, 0, cut, inPch.negate());
    Set<String> passedFiles = passed.stream().map(Visit::file).collect(Collectors.toSet());
    if (movedCut < pchEnd
        || !visits(plain, 0, cut, inPch).equals(visits(moved, 0, pchEnd, visit -> true))
        || IntStream.range(pchEnd, movedCut)
            .anyMatch(visit -> InnerIncludes.reachesCompiler(moved, visit))
        || !passed.equals(
            visits(
                moved,
                pchEnd,
                movedCut,
                visit -> passedFiles.contains(moved.inclusionAt(visit).name())))
        || !visits(plain, cut, plain.trail().size(), visit -> true)
            .equals(visits(moved, movedCut, moved.trail().size(), visit -> true))
        || !macrosAfter(plain, cut, visit -> true)
            .equals(macrosAfter(moved, movedCut, visit -> true))) {
      return false;
    }
    // A condition can warn of what it expands or evaluates, even where its outcome stays the same.
    if (testsLaterMacro(plain, preamble, inPch, unit)) {
      return false;
    }

    Set<String> ofHeaders = macrosAfter(plain, cut, inPch).keySet();
    Vocabulary code =
        Vocabulary.of(
            moved,
            unit.compiler().predefinedMacros().values(),
            visit -> visit < pchEnd,
            wordsOfDirectives(moved, IntStream.range(0, pchEnd)));
    return macrosAfter(plain, cut, inPch.negate()).keySet().stream()
            .noneMatch(name -> ofHeaders.contains(name) || code.mayUse(name))
        && Stream.of("__BASE_FILE__", "__INCLUDE_LEVEL__").noneMatch(code::mayUse);
  }

  /** Whether a directive of an open file may meet a macro that the headers set only after it. */
  private static boolean testsLaterMacro(
      Closure plain, Preamble preamble, IntPredicate inPch, ScanInput unit) {
    int from = 0;
    for (LeadingInclude include : preamble.includes()) {
      Set<String> words =
          wordsOfDirectives(plain, IntStream.range(from, include.visits()).filter(inPch.negate()));
      from = include.visits();
      IntPredicate later = inPch.and(visit -> plain.trail().inclusion(visit) >= include.first());
      if (!words.isEmpty()
          && Vocabulary.of(
                  plain, unit.compiler().predefinedMacros().values(), visit -> false, words)
              .mayUseAny(macrosAfter(plain, preamble.last().visits(), later).keySet())) {
        return true;
      }
    }
    return false;
  }

  /** What the conditions and computed includes of those visits have the preprocessor expand. */
  private static Set<String> wordsOfDirectives(Closure closure, IntStream visits) {
    return visits
        .boxed()
        .flatMap(visit -> directivesOf(closure, visit).stream())
        .filter(
            directive ->
                directive.type() == Directive.Keyword.IF
                    || directive.type() == Directive.Keyword.ELIF
                    || directive.type().includes())
        .flatMap(directive -> directive.operands().stream())
        .filter(token -> token.kind() != Token.Kind.HEADER_NAME)
        .map(Token::text)
        .collect(Collectors.toSet());
  }

  /** One visit stands for all the branches of a conditional. */
  private static List<Directive> directivesOf(Closure closure, int visit) {
    Directive first = closure.directiveAt(visit);
    if (first == null || !first.type().opensGroup()) {
      return Stream.ofNullable(first).toList();
    }
    LexedFile file = closure.inclusionAt(visit).content();
    return IntStream.iterate(
            closure.trail().segment(visit),
            index -> file.directives().get(index).type() != Directive.Keyword.ENDIF,
            file::endOfBranch)
        .mapToObj(file.directives()::get)
        .toList();
  }

  private record Visit(String file, ByteString digest, boolean system, int segment) {}

  private static List<Visit> visits(Closure closure, int from, int to, IntPredicate wanted) {
    List<Visit> visits = new ArrayList<>();
    for (int visit = from; visit < to; visit++) {
      if (wanted.test(visit)) {
        Inclusion file = closure.inclusionAt(visit);
        visits.add(
            new Visit(
                file.name(), file.file().digest(), file.system(), closure.trail().segment(visit)));
      }
    }
    return visits;
  }

  /** The last definition of each name in those visits, or nothing for one that they undefine. */
  private static Map<String, Optional<String>> macrosAfter(
      Closure closure, int visits, IntPredicate wanted) {
    Map<String, Optional<String>> macros = new HashMap<>();
    for (int visit = 0; visit < visits; visit++) {
      Directive directive = closure.directiveAt(visit);
      if (directive != null && wanted.test(visit)) {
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
