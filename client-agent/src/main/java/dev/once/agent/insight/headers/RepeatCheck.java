package dev.once.agent.insight.headers;

import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.LexedFile;
import dev.once.agent.preprocess.lex.WordSet;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Headers without a guard that a unit reads twice, to no purpose that can be seen. */
final class RepeatCheck implements Check {
  private static final Set<String> MEANT_FOR_REPEATS =
      Set.of(".def", ".inc", ".tbl", ".x", ".xmacro");

  private final Map<String, Warning> byHeader = new HashMap<>();

  @Override
  public void see(ScannedUnit unit) {
    Map<FileStatus.Identity, Integer> previous = new HashMap<>();
    for (int index = 1; index < unit.closure().inclusions().size(); index++) {
      Inclusion inclusion = unit.inclusion(index);
      if (inclusion.system() || inclusion.outcome() != Inclusion.Outcome.ENTERED) {
        continue;
      }
      Integer before = previous.put(inclusion.file().status().identity(), index);
      if (before != null
          && hasUnconditionalCode(inclusion.content())
          && !isDeliberate(unit, before, index)) {
        Warning first = Warning.at(unit, before, "", "");
        byHeader.putIfAbsent(
            unit.path(index),
            Warning.at(
                unit,
                index,
                "included-twice",
                unit.path(index)
                    + " has no include guard, and was already included at "
                    + first.file()
                    + ":"
                    + first.line()));
      }
    }
  }

  private static boolean hasUnconditionalCode(LexedFile content) {
    int depth = 0;
    for (int index = 0; index < content.directives().size(); index++) {
      if (depth == 0 && content.hasCodeBefore(index)) {
        return true;
      }
      Directive.Keyword type = content.directives().get(index).type();
      depth += type.opensGroup() ? 1 : type == Directive.Keyword.ENDIF ? -1 : 0;
    }
    return content.hasCodeBefore(content.directives().size());
  }

  /**
   * It is a table, it stands in the midst of one file's code, or a macro that it uses has changed.
   */
  private static boolean isDeliberate(ScannedUnit unit, int before, int now) {
    Closure.Site first = unit.closure().sites().get(before);
    Closure.Site second = unit.closure().sites().get(now);
    boolean amidCode =
        unit.inclusion(first.parent()).content().directives().stream()
            .anyMatch(directive -> directive.line() == first.line() && directive.codeBefore() > 0);
    if (MEANT_FOR_REPEATS.contains(PathNames.extension(unit.path(now)))
        || (first.parent() == second.parent() && amidCode)) {
      return true;
    }
    WordSet words = new WordSet();
    unit.inclusion(now).content().addWordsTo(words);
    return unit.closure().definitions().subList(first.definitions(), second.definitions()).stream()
        .anyMatch(
            change ->
                words.contains(change.name().hashCode())
                    && (change.macro() == null || !isWithin(unit, change.inclusion(), before)));
  }

  private static boolean isWithin(ScannedUnit unit, int inclusion, int ancestor) {
    int at = inclusion;
    while (at > ancestor) {
      at = unit.closure().sites().get(at).parent();
    }
    return at == ancestor;
  }

  @Override
  public Stream<Warning> warnings() {
    return byHeader.values().stream();
  }
}
