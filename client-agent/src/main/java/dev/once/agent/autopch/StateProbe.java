package dev.once.agent.autopch;

import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * Code that follows a preamble and shows what it left behind: every macro, any that {@code
 * push_macro} still holds, and the pragmas that shape layout, visibility, sections and arithmetic.
 * It is compiled after the headers and after their PCH, and the two must agree.
 */
final class StateProbe {
  private static final Pattern DIRECTIVE = Pattern.compile("(?md)^#(define|undef) ([^ (\n]+).*");

  private static final String CODE =
      """
      struct once_layout { char once_char; double once_double; int once_bits : 3; };
      unsigned long once_sizes[] = {sizeof(once_layout), __alignof__(once_layout), __COUNTER__};
      once_layout once_zeroed;
      extern const once_layout once_constant;
      const once_layout once_constant = {1, 2, 3};
      double once_sum(double once_a, double once_b) { return once_a * once_b + once_a + 0.0; }
      """;

  /** A definition that differs draws a warning, and a saved one replaces the mark. */
  private static final String CHECK =
      """
      #%s %s
      #error %2$s is not as the headers leave it
      #endif
      %s
      #undef %2$s
      #define %2$s 7231
      #pragma pop_macro("%2$s")
      #if %2$s != 7231
      #error %2$s is still pushed
      #endif
      """;

  private final String source;

  /** The code is the preamble's, as {@code -E -dD} prints it. */
  StateProbe(String code) {
    Map<String, MatchResult> last = new LinkedHashMap<>();
    DIRECTIVE.matcher(code).results().forEach(directive -> last.put(directive.group(2), directive));
    StringBuilder text = new StringBuilder(CODE);
    // Clang itself pushes these at the start, so that they may be redefined.
    last.keySet().removeAll(List.of("__GCC_CONSTRUCTIVE_SIZE", "__GCC_DESTRUCTIVE_SIZE"));
    last.forEach(
        (name, directive) ->
            text.append(
                CHECK.formatted(
                    directive.group(1).equals("define") ? "ifndef" : "ifdef",
                    name,
                    directive.group())));
    source = text.toString();
  }

  /**
   * Throws unless the PCH, which these options load, leaves what the headers leave.
   *
   * @return by how many milliseconds it was quicker
   */
  long requireSameWith(
      List<String> pch, List<String> comparing, Unit unit, PreambleSource preambleSource)
      throws IOException {
    List<String> options = new ArrayList<>(List.of("-S", "-o", "-", "-fno-diagnostics-color"));
    options.addAll(comparing);
    options.addAll(unit.family().autoPchForm().optionsToShowState());
    options.addAll(List.of("-x", "c++"));
    RunResult plain = compile(preambleSource, List.of(), options);
    RunResult precompiled = compile(preambleSource, pch, options);
    if (!Arrays.equals(plain.stdout(), precompiled.stdout())
        || !warnings(plain, preambleSource).equals(warnings(precompiled, preambleSource))) {
      throw new IOException("its PCH leaves other macros, pragmas or definitions behind");
    }
    return Math.max(0, plain.millis() - precompiled.millis());
  }

  private RunResult compile(PreambleSource preambleSource, List<String> pch, List<String> options)
      throws IOException {
    RunResult result = preambleSource.compile(source, Set.of(Effect.WARNING_POLICY), pch, options);
    if (!result.succeeded()) {
      throw new IOException("its macros may not outlast a PCH: " + result.complaint());
    }
    return result;
  }

  private static List<String> warnings(RunResult result, PreambleSource preambleSource) {
    return RawText.of(result.stderr())
        .lines()
        .filter(line -> line.startsWith(preambleSource.name() + ":"))
        .toList();
  }
}
