package dev.once.agent.autopch;

import com.google.protobuf.ByteString;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;
import dev.once.agent.preprocess.scan.PreprocessedText;
import dev.once.agent.preprocess.scan.ScanRule;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * When a compile with a PCH cannot be told from a plain one. {@code docs/pch.md} has the evidence.
 */
public final class AutoPchRules {
  private static final Set<Effect> UNMEASURED =
      EnumSet.of(
          Effect.EMBEDS_PATHS,
          Effect.EMBEDS_DIRECTORY,
          Effect.EMBEDS_COMMAND,
          Effect.RECORDS_SWITCHES,
          Effect.DEBUG_MACROS,
          Effect.SPLIT_DWARF,
          Effect.STACK_USAGE,
          Effect.FORCED_MACROS,
          Effect.USES_PCH,
          Effect.SHAPES_PCH,
          Effect.DISCARDS_OUTPUT,
          Effect.ENDS_OPTIONS,
          Effect.ENABLES_MODULES,
          Effect.FINDS_MODULES,
          Effect.MODULE_SCAN);

  /** Warnings that rest on state which a PCH does not keep. */
  private static final Pattern KEEPS_STATE =
      Pattern.compile("-W(error=)?(everything|system-headers|mismatched-tags|redundant-tags)");

  /** They give the name of a file after preprocessing, when a PCH may have changed that name. */
  private static final List<String> NAME_BUILTINS =
      List.of("__builtin_FILE", "__builtin_source_location", "__PRETTY_FUNCTION__");

  private static final Pattern LOCAL_PRAGMA =
      Pattern.compile("(GCC|clang) (unroll.*|ivdep|loop .*)\\s*|unroll.*|omp (declare )?simd.*");
  private static final Pattern OPENING_PRAGMA =
      Pattern.compile("GCC visibility push.*|pack *\\( *push.*");
  private static final Pattern CLOSING_PRAGMA =
      Pattern.compile("GCC visibility pop\\s*|pack *\\( *pop *\\)\\s*");

  private static final Pattern DIAGNOSTIC_PRAGMA =
      Pattern.compile("(?:GCC|clang) diagnostic (push|pop|ignored).*");

  private AutoPchRules() {}

  /** Whether this command can have a PCH at all. */
  public static boolean allows(Unit unit) {
    Invocation invocation = unit.invocation();
    return invocation.stage() == Stage.OBJECT
        && invocation.language() == Language.CXX
        && !unit.toolchain().hidesOptions()
        && unit.unlistedVariables().isEmpty()
        && UNMEASURED.stream().noneMatch(invocation::has)
        && invocation.words().stream().noneMatch(KEEPS_STATE.asMatchPredicate());
  }

  /** A PCH does not carry the state of these pragmas, which even GCC's own headers have. */
  static boolean mayChangeOptions(PchRequest miss) {
    Closure closure = miss.closure();
    return miss.rules().contains(ScanRule.OPTION_PRAGMAS)
        && (closure.optionPragmas().changeMacros()
            || IntStream.range(0, closure.trail().size())
                .mapToObj(closure::pragmaAt)
                .anyMatch(
                    pragma ->
                        pragma.size() > 1
                            && (pragma.get(1).is("target") || pragma.get(1).is("optimize"))));
  }

  /** Whether the rest of this unit would be compiled the same after a PCH of its first includes. */
  static boolean fits(PchRequest miss, Preamble preamble) {
    Unit unit = miss.unit();
    Closure closure = miss.closure();
    Vocabulary code = miss.words();
    // GCC acts on it while it reads the whole unit ahead, before it parses the first header.
    if (code.has(Mark.IDENT)) {
      return false;
    }
    // Such a function is optimised whatever the command says, which changesResultOf cannot see.
    if (unit.invocation().hasDebugInfo()
        && (code.mayUse("optimize") || code.mayUse("__optimize__"))) {
      return false;
    }
    List<Inclusion> inside = preamble.inside(closure);
    List<Inclusion> after =
        closure.inclusions().subList(preamble.end(), closure.inclusions().size());
    boolean renames =
        unit.family().autoPchForm().makesNamesAbsolute()
            && inside.stream().map(Inclusion::name).anyMatch(AutoPchRules::isRespelt);
    if (renames && (code.mayUseAny(NAME_BUILTINS) || mayAskForRespeltName(miss, preamble))) {
      return false;
    }
    // After a PCH, GCC takes any file with the text of a once-only file for that file, and either
    // compiler may give a file that is entered again the name that it had in the PCH.
    Map<ByteString, String> names = new HashMap<>();
    inside.forEach(inclusion -> names.put(inclusion.content().textDigest(), inclusion.name()));
    return after.stream()
        .filter(
            inclusion ->
                inclusion.outcome() == Inclusion.Outcome.ENTERED
                    && names.containsKey(inclusion.content().textDigest()))
        .allMatch(
            inclusion ->
                inclusion.name().equals(names.get(inclusion.content().textDigest()))
                    && (!renames || PathNames.isAbsolute(inclusion.name())));
  }

  private static boolean mayAskForRespeltName(PchRequest miss, Preamble preamble) {
    Closure closure = miss.closure();
    return Vocabulary.of(
            closure,
            miss.unit().toolchain().predefinedMacros().values(),
            visit ->
                closure.trail().inclusion(visit) >= preamble.end()
                    && isRespelt(closure.inclusionAt(visit).name()),
            List.of())
        .mayUse("__FILE__");
  }

  private static boolean isRespelt(String name) {
    return !PathNames.isAbsolute(name) || name.contains("/./") || name.contains("//");
  }

  /** A PCH does not carry every pragma's state, so the code may leave none in force. */
  static boolean leavesNoPragma(PreprocessedText preamble) {
    int open = 0;
    int pushed = 0;
    for (String pragma : preamble.pragmas().stream().map(PreprocessedText.Pragma::text).toList()) {
      Matcher diagnostic = DIAGNOSTIC_PRAGMA.matcher(pragma);
      if (diagnostic.matches()) {
        // Where "clang diagnostic" does count, no warning is shown from a compile with a PCH.
        if (pragma.startsWith("GCC")) {
          if (diagnostic.group(1).equals("push")) {
            pushed++;
          } else if (pushed == 0) {
            return false;
          } else if (diagnostic.group(1).equals("pop")) {
            pushed--;
          }
        }
      } else if (OPENING_PRAGMA.matcher(pragma).matches()) {
        open++;
      } else if (CLOSING_PRAGMA.matcher(pragma).matches()) {
        open--;
      } else if (!LOCAL_PRAGMA.matcher(pragma).matches()) {
        return false;
      }
    }
    return open == 0 && pushed == 0;
  }
}
