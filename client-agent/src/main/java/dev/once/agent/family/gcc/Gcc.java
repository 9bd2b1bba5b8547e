package dev.once.agent.family.gcc;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.SideRecords;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.call.files.NameSearch;
import dev.once.agent.call.launcher.WriteMode;
import dev.once.agent.family.Adaptations;
import dev.once.agent.family.AutoPchForm;
import dev.once.agent.family.Depfile;
import dev.once.agent.family.DepfileTarget;
import dev.once.agent.family.ExplicitPchs;
import dev.once.agent.family.Modules;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.family.RelativeForm;
import dev.once.agent.family.Unit;
import dev.once.agent.family.gnu.Destinations;
import dev.once.agent.family.gnu.DriverReport;
import dev.once.agent.family.gnu.GnuFamily;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.scan.ScanRule;
import dev.once.proto.v1.ToolchainProfile;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The GNU compilers. */
public final class Gcc implements GnuFamily {
  private static final Depfile.Wrapping WRAPPING = new Depfile.Wrapping(72, "", 0);

  private static final Destinations.Rules DESTINATIONS =
      new Destinations.Rules(
          ".gch",
          WriteMode.REPLACE_UNLESS_EMPTY,
          WriteMode.OVERWRITE,
          WriteMode.REPLACE_UNLESS_EMPTY,
          /* alwaysReportsStack= */ true);

  private static final List<String> KEEP_NAMES =
      List.of("-fno-canonical-system-headers", "-no-canonical-prefixes");

  /**
   * These targets declare a builtin only once a pragma or an attribute has asked for its feature.
   */
  private static final Pattern TARGET_BUILTIN =
      Pattern.compile("_(ia32|aarch64|arm|neon|riscv|loongarch|lsx|lasx)_");

  /** Any other is also a library's function, which code may declare as something else. */
  private static final Pattern RESERVED_BUILTIN = Pattern.compile("\\(__(builtin|sync|atomic)_");

  private final Modules modules = new GccModules();
  private final PchOrigins origins;
  private final ExplicitPchs explicitPchs;

  public Gcc(SideRecords sideRecords) {
    origins = new PchOrigins(sideRecords);
    explicitPchs = new GccPchs(origins);
  }

  @Override
  public String name() {
    return "GCC";
  }

  @Override
  public ToolchainProfile.Family id() {
    return ToolchainProfile.Family.FAMILY_GCC;
  }

  @Override
  public boolean recognises(DriverReport report) {
    return !report.values("COLLECT_GCC=").isEmpty();
  }

  /** Only GCC's own driver has the text of its built-in specs. */
  @Override
  public boolean isDriver(String program, DriverReport report, FileView files) {
    return NameSearch.hasAll(files.file(program), List.of("%(cc1_options)"));
  }

  @Override
  public List<String> configurationFiles(DriverReport report) {
    return report.values("Reading specs from ");
  }

  @Override
  public Optional<List<String>> optionsAddedBy(
      List<String> configurations, Call call, Runner runner) {
    RunResult builtIn =
        runner.ask(call.program(), List.of(call.arguments().get(0), "-dumpspecs"), List.of(), "");
    return Specs.optionsAddedBy(configurations, RawText.of(builtIn.stdout()));
  }

  @Override
  public String versionMacro() {
    return "__GNUC__";
  }

  @Override
  public Set<Effect> impliedEffects(Invocation invocation, List<String> expansion) {
    Set<Effect> effects = EnumSet.noneOf(Effect.class);
    if ((invocation.has(Effect.RANDOM) && !invocation.has(Effect.SEED))
        || invocation.stage() == Stage.PRECOMPILED_HEADER) {
      effects.add(Effect.IRREPRODUCIBLE);
    }
    if (invocation.has(Effect.LTO)) {
      effects.add(Effect.EMBEDS_DIRECTORY);
    }
    // A profile is named after the object's absolute path.
    if (invocation.has(Effect.PROFILING)) {
      effects.add(Effect.EMBEDS_COMMAND);
    }
    return effects;
  }

  @Override
  public Set<ScanRule> scanRules(Unit unit) {
    Set<ScanRule> rules =
        EnumSet.of(
            ScanRule.ONCE_BY_TEXT_AND_TIME,
            ScanRule.ONCE_IN_SOURCE,
            ScanRule.OPTION_PRAGMAS,
            ScanRule.TRIES_PRECOMPILED_HEADERS);
    if (Collections.disjoint(unit.invocation().words(), KEEP_NAMES)) {
      rules.add(ScanRule.SHORTENS_SYSTEM_NAMES);
    }
    return rules;
  }

  @Override
  public boolean expandsOperandOf(String builtin) {
    return true;
  }

  /**
   * GCC looks a builtin up among the declarations so far. C++ is read whole before any is parsed.
   */
  @Override
  public boolean isSteady(String question, String answer, Language language, boolean ofSystem) {
    if (!question.startsWith("__has_builtin(")) {
      return true;
    }
    return answer.equals("0")
        ? !TARGET_BUILTIN.matcher(question).find()
        : language.isCxx() || RESERVED_BUILTIN.matcher(question).find();
  }

  @Override
  public List<String> askAboutPragmas(List<String> pragmas, Unit unit, Runner runner) {
    return PragmaProbe.run(pragmas, unit.invocation(), unit.call(), runner);
  }

  @Override
  public boolean translatesNames() {
    return true;
  }

  /** At a higher level every definition is printed, those of the time markers too. */
  @Override
  public List<String> optionsToPreprocess(Invocation invocation) {
    return invocation.has(Effect.DEBUG_MACROS) ? List.of("-g2") : List.of();
  }

  @Override
  public List<String> optionsToPreprocessPch() {
    return List.of("-fpch-preprocess");
  }

  @Override
  public boolean namesTypesByPosition() {
    return false;
  }

  @Override
  public boolean comparesLinesOfEmptyBodies() {
    return false;
  }

  @Override
  public boolean namesRegionsByInode() {
    return false;
  }

  @Override
  public List<String> profileFiles(Invocation invocation, List<String> directories) {
    return CountFiles.candidates(invocation, directories);
  }

  /** At that level, any comment before a label says that the code falls through on purpose. */
  @Override
  public boolean readsComments(Unit unit) {
    return Stream.concat(unit.invocation().words().stream(), unit.toolchain().expansion().stream())
        .anyMatch(word -> word.endsWith("1") && word.matches(".*implicit-fallthrough=0*1"));
  }

  @Override
  public Outputs outputs(Unit unit) {
    Invocation invocation = unit.invocation();
    // The preprocessor hears of the output only from the driver.
    DepfileTarget target = DepfileTarget.of(invocation, /* isKnown= */ false);
    // With a fixed seed GCC cannot stamp its notes, so it deletes the old counts instead.
    if (invocation.has(Effect.COVERAGE_NOTES)
        && invocation.has(Effect.SEED)
        && (invocation.has(Effect.PROFILE_DIRECTORY)
            || unit.files().type(CountFiles.byDefault(invocation)).exists())) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, "-frandom-seed with coverage counts to delete");
    }
    return new Outputs(
        Destinations.of(unit, DESTINATIONS, GccReports.of(unit)),
        target,
        WRAPPING,
        invocation.makesOrdinaryPch()
            ? origins.madeFrom(unit.files().absolute(invocation.source()))
            : PrimaryOutput.ORDINARY,
        Adaptations.NONE);
  }

  @Override
  public ExplicitPchs explicitPchs() {
    return explicitPchs;
  }

  @Override
  public Modules modules() {
    return modules;
  }

  @Override
  public RelativeForm relativeForm() {
    return new GccRelativeForm();
  }

  @Override
  public AutoPchForm autoPchForm() {
    return new GccAutoPchs();
  }
}
