package dev.once.agent.family.gcc;

import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.family.gnu.ProbeCommand;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Escapes;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Has GCC show how {@code #pragma GCC target} and its kin change the predefined macros. Its {@code
 * -E} may ignore them, so the answer is read from the macro information of a real compile.
 */
final class PragmaProbe {
  private static final String STEP = "ONCE_NEXT_PRAGMA_";

  /** Strict DWARF 2 has each definition in line, and in order. */
  private static final List<String> OPTIONS =
      List.of("-S", "-o", "-", "-w", "-fno-lto", "-gdwarf-2", "-gstrict-dwarf", "-g3");

  private static final Pattern STRING =
      Pattern.compile("(?m)^\\s*\\.(?:string|asciz|ascii)\\s+\"(.*?)(?:\\\\0+)?\"$");

  private PragmaProbe() {}

  /**
   * For each of a sequence of pragmas, a line for each change that it makes: a definition as it
   * would follow {@code #define}, or the bare name of a macro that goes.
   */
  static List<String> run(List<String> pragmas, Invocation invocation, Call call, Runner runner) {
    StringBuilder source = new StringBuilder();
    for (int i = 0; i < pragmas.size(); i++) {
      source.append("#define " + STEP + i + "\n#pragma GCC " + pragmas.get(i) + "\n");
    }
    source.append("#define " + STEP + "END\n");
    // The front end would write the caller's side outputs.
    RunResult result =
        ProbeCommand.of(invocation, Set.of(), Effect.WRITES_BESIDE)
            .run(call, runner, OPTIONS, source.toString());
    List<StringJoiner> changes = new ArrayList<>();
    Matcher string = STRING.matcher(RawText.of(result.stdout()));
    while (changes.size() <= pragmas.size() && string.find()) {
      if (string.group(1).startsWith(STEP)) {
        changes.add(new StringJoiner("\n"));
      } else if (!changes.isEmpty()) {
        changes.get(changes.size() - 1).add(Escapes.content('"' + string.group(1) + '"'));
      }
    }
    if (!result.succeeded() || changes.size() <= pragmas.size()) {
      throw new ScanAbandoned(
          "the compiler does not show what #pragma GCC " + pragmas.get(0) + " defines");
    }
    return changes.stream().limit(pragmas.size()).map(StringJoiner::toString).toList();
  }
}
