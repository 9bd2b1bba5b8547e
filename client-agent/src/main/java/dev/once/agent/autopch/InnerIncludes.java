package dev.once.agent.autopch;

import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.LeadingInclude;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/**
 * The headers that a unit's code starts with, once its includes are followed inward. Most sources
 * begin with a header of their own, which has only directives before its own includes.
 */
final class InnerIncludes {
  private final Closure closure;
  private final boolean anglesFindAll;

  /** For each inclusion, the visit after its last, and the first that reaches the compiler. */
  private final int[] ends;

  private final int[] firstCode;

  /** Angle brackets find all that is on the search path unless there is an {@code -iquote}. */
  InnerIncludes(Closure closure, boolean anglesFindAll) {
    this.closure = closure;
    this.anglesFindAll = anglesFindAll;
    ends = new int[closure.inclusions().size()];
    firstCode = new int[ends.length];
    Arrays.fill(firstCode, Integer.MAX_VALUE);
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      int inclusion = closure.trail().inclusion(visit);
      ends[inclusion] = visit + 1;
      if (firstCode[inclusion] > visit && reachesCompiler(closure, visit)) {
        firstCode[inclusion] = visit;
      }
    }
  }

  /** The includes of system headers that come before any code or pragma of the project's. */
  List<LeadingInclude> ofSystem() {
    List<LeadingInclude> includes = new ArrayList<>();
    int stop = Integer.MAX_VALUE;
    for (int index = 0; index < ends.length && (ends[index] <= stop || !isSystem(index)); index++) {
      if (!isSystem(index)) {
        stop = Math.min(stop, firstCode[index]);
      } else {
        if (isWritten(index)) {
          includes.add(includeAt(index));
        }
        index = endOf(index) - 1;
      }
    }
    return includes;
  }

  /**
   * Every run of whole headers that holds all the code before its end, the shortest first. The
   * files that are still open there have had only directives.
   */
  List<List<LeadingInclude>> runs() {
    List<List<LeadingInclude>> runs = new ArrayList<>();
    addRuns(0, List.of(), runs);
    return runs;
  }

  private void addRuns(int parent, List<LeadingInclude> before, List<List<LeadingInclude>> runs) {
    List<LeadingInclude> run = new ArrayList<>(before);
    for (int child = parent + 1, end = endOf(parent);
        child < end && ends[child] <= firstCode[parent];
        child = endOf(child)) {
      if (isWritten(child)) {
        if (!isSystem(child)) {
          addRuns(child, run, runs);
        }
        run.add(includeAt(child));
        runs.add(List.copyOf(run));
      }
    }
  }

  private boolean isSystem(int index) {
    return closure.inclusions().get(index).system();
  }

  /** What the compiler includes unasked has no line, and what a guard empties does not count. */
  private boolean isWritten(int index) {
    return closure.sites().get(index).line() > 0 && ends[index] > 0;
  }

  private int endOf(int index) {
    List<Inclusion> all = closure.inclusions();
    int end = index + 1;
    while (end < all.size() && all.get(end).depth() > all.get(index).depth()) {
      end++;
    }
    return end;
  }

  private LeadingInclude includeAt(int first) {
    int end = endOf(first);
    int hasIncludes = 0;
    while (hasIncludes < closure.hasIncludes().size()
        && closure.hasIncludes().get(hasIncludes).after() <= end) {
      hasIncludes++;
    }
    return new LeadingInclude(
        operandFor(first), closure.sites().get(first).line(), first, end, hasIncludes, ends[first]);
  }

  /** One that leads to the same name from a file in the working directory. */
  private String operandFor(int index) {
    Closure.Site site = closure.sites().get(index);
    String name = closure.inclusions().get(index).name();
    String beside = PathNames.directoryPrefix(closure.inclusions().get(site.parent()).name());
    if (!isSystem(index) && name.equals(PathNames.resolve(beside, site.spelling()))) {
      return '"' + name + '"';
    }
    return anglesFindAll || isSystem(index)
        ? '<' + site.spelling() + '>'
        : '"' + site.spelling() + '"';
  }

  static boolean reachesCompiler(Closure closure, int visit) {
    Directive directive = closure.directiveAt(visit);
    return closure.hasCodeAt(visit)
        || (directive != null
            && directive.type().hasOperandsForCompiler()
            && !Set.of("once", "GCC system_header").contains(Token.spell(directive.operands())));
  }
}
