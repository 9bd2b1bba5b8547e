package dev.once.agent.key;

import com.google.common.base.Suppliers;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Unit;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.lex.Token;
import dev.once.agent.preprocess.scan.Closure;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Decides from a unit's {@link Vocabulary} whether the compiler must be asked what {@link
 * TextAudit} looks for in preprocessed text. It can only rule those things out.
 */
public final class CodeAudit {
  private static final Set<String> OPTION_PRAGMAS =
      Set.of("target", "optimize", "pch_preprocess", "module");
  private static final List<String> STEERING_PRAGMAS =
      List.of("once", "push_macro", "pop_macro", "include_alias");
  private static final List<String> ASSEMBLY = List.of("asm", "__asm", "__asm__");

  private final Unit unit;
  private final Closure closure;
  private final Location location;
  private final Vocabulary words;
  private final Supplier<Binding> possibleBinding = Suppliers.memoize(this::findPaths);

  public CodeAudit(Unit unit, Closure closure, Location location) {
    this.unit = unit;
    this.closure = closure;
    this.location = location;
    words =
        Vocabulary.of(
            closure, unit.toolchain().predefinedMacros().values(), visit -> true, List.of());
  }

  private Vocabulary ofFiles(Predicate<String> names) {
    BitSet wanted = closure.indexesOf(inclusion -> names.test(inclusion.name()));
    return words.narrowedTo(closure, visit -> wanted.get(closure.trail().inclusion(visit)));
  }

  public Vocabulary words() {
    return words;
  }

  /** Whether the unit has no hidden input, and nothing that the scan could have missed. */
  public boolean findsNothingHidden() {
    return !unit.invocation().language().isAssembly()
        && !(mayMisleadScan(words) && mayMisleadScan(words.withoutHarmlessPragmas(closure)))
        && !mayUseTime()
        && !words.has(Mark.EMBEDDING)
        && !(words.mayUseAny(List.of("import", "module"))
            && unit.family().modules().layoutOf(unit).isPresent())
        && !mayUseOpenMp()
        && !hasOptionPragma();
  }

  public boolean mayUseOpenMp() {
    return TextAudit.hasOpenMp(unit) && words.mayUseAny(List.of("omp", "__omp__", "_Pragma"));
  }

  public boolean mayUseTime() {
    return words.has(Mark.TIME)
        || words.mayUseAny(Macro.TIME_MACROS)
        || closure.inclusions().stream().anyMatch(inclusion -> inclusion.content().namesTime());
  }

  /** For a unit whose use of the time only the compiler's warning can show. */
  public void requireWarningOfTime() {
    if (mayUseTime() && words.has(Mark.TIME_WARNING)) {
      throw new Bypass(Reason.TIME, "a time macro, whose warning a pragma may turn off");
    }
  }

  /** By a pragma that comes from a macro, or a macro whose name has several spellings. */
  private static boolean mayMisleadScan(Vocabulary words) {
    boolean computed =
        words.has(Mark.COMPUTED_PRAGMA) || words.canPaste("_Pragma") || words.canPaste("__pragma");
    return ((computed || words.mentions("_Pragma") || words.mentions("__pragma"))
            && words.has(Mark.STEERING))
        || (computed
            && (words.mayUseAny(STEERING_PRAGMAS)
                || words.canPaste("GCC")
                || words.canPaste("clang")))
        || !words.macros().stream().allMatch(Macro::hasPlainName);
  }

  private boolean hasOptionPragma() {
    return closure.trail().pragmas().anyMatch(this::isOptionPragma);
  }

  private boolean isOptionPragma(int visit) {
    List<Token> pragma = closure.pragmaAt(visit);
    return pragma.size() > 1
        && OPTION_PRAGMAS.contains(pragma.get(1).text())
        && !TextAudit.isGccsOwnHeader(closure.inclusionAt(visit).name());
  }

  /**
   * Whether it may give the assembler text of its own making. The machine's headers are full of
   * {@code asm} for the names of symbols, so theirs counts only if it is of an unusual form.
   */
  public boolean mayComposeAssembly() {
    List<String> named = unit.searchDirectories();
    return words.has(Mark.COMPUTED_ASSEMBLY)
        || (words.mayUseAny(ASSEMBLY)
            && ofFiles(
                    file -> location.isOfProject(file) || named.stream().anyMatch(file::startsWith))
                .mayUseAny(ASSEMBLY));
  }

  /** What the result is bound to whether or not the code shows a path. */
  public Binding certainBinding() {
    // The keys have those paths already, so this binding loses no hit.
    boolean costsNothing =
        location.mentioned().all().stream().allMatch(root -> location.isKeyed(root.path()));
    return costsNothing && !location.mentioned().all().isEmpty() ? Binding.ROOTS : Binding.NONE;
  }

  /** To the roots whose paths the code may be given. */
  public Binding possibleBinding() {
    return possibleBinding.get();
  }

  private Binding findPaths() {
    if (!location.mentioned().all().isEmpty() && TypeNames.mayShow(unit, words)) {
      return Binding.ROOTS;
    }
    PrefixMaps maps = new PrefixMaps(unit.invocation(), Effect.MACRO_MAP);
    Roots unmapped = location.mentioned().only(root -> !maps.hides(root.path() + "/"));
    return Stream.of(Binding.ROOTS, Binding.DEPENDENCIES, Binding.LAYOUT)
        .filter(binding -> mayShow(unmapped.only(root -> root.binding().equals(binding))))
        .findFirst()
        .orElse(Binding.NONE);
  }

  private boolean mayShow(Roots roots) {
    List<String> paths = roots.all().stream().map(root -> root.path() + "/").toList();
    Predicate<String> differs = name -> paths.stream().anyMatch(name::contains);
    return !paths.isEmpty()
        && (!closure.lineFiles().isEmpty()
            || words.mayUseAny(TextAudit.PATH_BUILTINS)
            || (words.mayUse("__BASE_FILE__") && differs.test(unit.invocation().source()))
            || (words.mayUse("__FILE__") && ofFiles(differs).mayUse("__FILE__")));
  }
}
