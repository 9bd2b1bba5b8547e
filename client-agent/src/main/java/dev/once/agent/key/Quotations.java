package dev.once.agent.key;

import com.google.common.collect.ContiguousSet;
import dev.once.agent.call.RunResult;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Directive;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Tells whether a compile's diagnostics may be kept under the code key. That key has all of the
 * source file, but of the project's headers only what the compiler proper sees.
 */
public final class Quotations {
  private Quotations() {}

  /** Whether they name no header of the project's, and no directive, which a header could steer. */
  public static boolean restOnSourceAlone(RunResult run, Closure closure, Location location) {
    String text = RawText.of(run.stderr());
    Inclusion source = closure.inclusions().get(0);
    if (run.stdout().length > 0
        || !closure.lineFiles().isEmpty()
        || text.contains("<command")
        || closure.inclusions().stream()
            .skip(1)
            .map(Inclusion::name)
            .distinct()
            .anyMatch(
                name ->
                    !isPlain(name)
                        || (location.isOfProject(name)
                            && text.contains(PathNames.baseName(name))))) {
      return false;
    }
    Set<Integer> lines = new HashSet<>();
    Matcher position =
        Pattern.compile(Pattern.quote(source.name()) + "(?::(\\d{1,9})|: |(?=\\(| \\+))")
            .matcher(text);
    while (position.find()) {
      if (position.group(1) != null) {
        lines.add(Integer.parseInt(position.group(1)));
      } else if (!position.group().endsWith(": ")) {
        return false;
      }
    }
    return !lines.isEmpty() && lines.stream().noneMatch(linesOfDirectives(source)::contains);
  }

  /** Other names may be printed with escapes. */
  private static boolean isPlain(String name) {
    return name.chars().allMatch(c -> c >= ' ' && c < 0x7f && c != '\\');
  }

  /** All lines, if {@code #line} or a lone carriage return could have them numbered otherwise. */
  private static Set<Integer> linesOfDirectives(Inclusion source) {
    String text = RawText.of(source.file().read());
    Set<Integer> all = ContiguousSet.closed(0, Integer.MAX_VALUE - 1);
    Set<Integer> lines = new HashSet<>();
    for (Directive directive : source.content().directives()) {
      if (directive.type() == Directive.Keyword.LINE
          || directive.type() == Directive.Keyword.LINE_MARKER) {
        return all;
      }
      long count = text.substring(directive.from(), directive.to()).lines().count();
      IntStream.range(0, (int) count).forEach(offset -> lines.add(directive.line() + offset));
    }
    return text.replace("\r\n", "").indexOf('\r') < 0 ? lines : all;
  }
}
