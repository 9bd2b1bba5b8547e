package dev.once.agent.insight.headers;

import com.google.protobuf.ByteString;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.lex.Tokenizer;
import dev.once.agent.preprocess.lex.WordSet;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Uses of the macros that make every compile of a unit differ. */
final class TimeMacroCheck implements Check {
  private static final List<String> NAMES = List.of("__DATE__", "__TIME__", "__TIMESTAMP__");

  private record Mention(int line, String name) {}

  private final Map<ByteString, List<Mention>> mentions = new HashMap<>();
  private final Set<Warning> warnings = new HashSet<>();

  @Override
  public void see(ScannedUnit unit) {
    Set<String> redefined =
        unit.closure().definitions().stream()
            .map(Closure.Definition::name)
            .filter(NAMES::contains)
            .collect(Collectors.toSet());
    for (int index = 0; index < unit.closure().inclusions().size(); index++) {
      Inclusion inclusion = unit.inclusion(index);
      if (inclusion.system() || (index > 0 && inclusion.outcome() != Inclusion.Outcome.ENTERED)) {
        continue;
      }
      for (Mention mention :
          mentions.computeIfAbsent(
              inclusion.file().digest(),
              unused -> find(inclusion, unit.unit().toolchain().dialect()))) {
        if (!redefined.contains(mention.name()) && counts(unit, index, mention.line())) {
          warnings.add(
              new Warning(
                  unit.path(index),
                  mention.line(),
                  "time-macro",
                  mention.name()
                      + " keeps every unit that uses it from being cached"
                      + (mention.name().equals("__TIMESTAMP__")
                          ? ""
                          : ", unless SOURCE_DATE_EPOCH fixes it")));
        }
      }
    }
  }

  private static List<Mention> find(Inclusion inclusion, Dialect dialect) {
    byte[] source = inclusion.file().read();
    List<Mention> found = new ArrayList<>();
    Tokenizer tokens = new Tokenizer(source, 0, dialect);
    int line = 1;
    int counted = 0;
    for (Token.Kind kind = tokens.next(); kind != Token.Kind.END; kind = tokens.next()) {
      if (kind == Token.Kind.IDENTIFIER && NAMES.contains(tokens.text())) {
        for (; counted < tokens.start(); counted++) {
          line += source[counted] == '\n' ? 1 : 0;
        }
        found.add(new Mention(line, tokens.text()));
      }
    }
    return found;
  }

  /**
   * The line is in a branch that was taken, and is code or the definition of a macro that is
   * mentioned.
   */
  private static boolean counts(ScannedUnit unit, int inclusion, int line) {
    Deque<Directive> branches = new ArrayDeque<>();
    for (Directive directive : unit.inclusion(inclusion).content().directives()) {
      if (directive.line() > line) {
        break;
      }
      if (directive.line() == line
          && directive.type() != Directive.Keyword.CODE
          && (directive.macro() == null || !isMentioned(unit, directive.macro().name()))) {
        return false;
      }
      if (directive.type().continuesGroup() || directive.type() == Directive.Keyword.ENDIF) {
        branches.poll();
      }
      if (directive.type().opensGroup() || directive.type().continuesGroup()) {
        branches.push(directive);
      }
    }
    return branches.isEmpty()
        || unit.closure().steps().stream()
            .anyMatch(
                step ->
                    step.inclusion() == inclusion
                        && step.taken()
                        && step.directive().equals(branches.peek()));
  }

  private static boolean isMentioned(ScannedUnit unit, String macro) {
    WordSet words = new WordSet();
    unit.closure().inclusions().stream()
        .filter(inclusion -> !inclusion.system())
        .forEach(inclusion -> inclusion.content().addWordsTo(words));
    return words.contains(macro.hashCode())
        || unit.closure().definitions().stream()
            .anyMatch(other -> other.macro() != null && other.macro().definition().contains(macro));
  }

  @Override
  public Stream<Warning> warnings() {
    return warnings.stream();
  }
}
