package dev.once.agent.family.gnu;

import com.google.protobuf.ByteString;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Hasher;
import dev.once.agent.call.Reason;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.PreprocessorRun;
import dev.once.agent.family.Toolchain;
import dev.once.agent.family.Unit;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.proto.v1.CompilerAnswer;
import dev.once.proto.v1.SearchListing;
import dev.once.proto.v1.ToolchainProfile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A toolchain as {@code -###} and the probes have shown it. */
final class GnuToolchain implements Toolchain {
  private static final List<String> LOCALE_VARIABLES =
      List.of("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG");

  private static final Pattern UNTRANSLATED = Pattern.compile("\\w+=(C|POSIX|C\\..*|)");
  private static final Pattern DATE = Pattern.compile("\"(\\w{3} [ \\d]\\d \\d{4,})\"\\s*$");

  final ToolchainProfile profile;
  final ProbeCommand probe;
  final DriverCommands commands;
  final List<Observation> observations;
  final Set<String> features;
  final Answers answers;
  private final GnuFamily family;
  private final SearchListings listings;
  private final UnlistedVariables variables;
  private final ByteString fingerprint;
  private final ByteString macrosDigest;
  private final Dialect dialect;
  private final Map<String, Macro> predefinedMacros;
  private final int majorVersion;

  /** Every hit asks for the unlisted ones, and the calls of a build mostly have the same names. */
  private volatile Map.Entry<Set<String>, List<String>> latestNames =
      Map.entry(Set.of(), List.of());

  GnuToolchain(
      GnuFamily family,
      ByteString id,
      ToolchainProfile profile,
      ProbeCommand probe,
      SearchListings listings,
      UnlistedVariables variables,
      Consumer<ToolchainProfile> remember) {
    this.variables = variables;
    macrosDigest = new Hasher("macros").add(profile.getPredefinedMacrosList()).finish();
    this.family = family;
    this.profile = profile;
    this.probe = probe;
    this.listings = listings;
    answers = new Answers(profile, remember);
    fingerprint =
        new Hasher("profile")
            .add(id)
            .add(profile.getExpansionList())
            .add(profile.getProgramsSha256())
            .add(profile.getVariablesSha256())
            .finish();
    commands =
        new DriverCommands(
            profile.getExpansionList(), profile.getHidesOptions() || profile.getWrapped());
    observations = profile.getObservationsList().stream().map(Observation::fromProto).toList();
    features = new HashSet<>(profile.getFeaturesList());
    dialect = Dialect.of(features);
    Map<String, Macro> macros = new HashMap<>();
    for (String definition : profile.getPredefinedMacrosList()) {
      Macro macro = Macro.parse(definition, dialect);
      macros.put(macro.name(), macro);
    }
    predefinedMacros = Collections.unmodifiableMap(macros);
    Macro version = macros.get(family.versionMacro());
    majorVersion =
        version != null && version.definition().strip().matches("\\d{1,4}")
            ? Integer.parseInt(version.definition().strip())
            : 0;
  }

  @Override
  public GnuFamily family() {
    return family;
  }

  @Override
  public int majorVersion() {
    return majorVersion;
  }

  @Override
  public ByteString programsDigest() {
    return profile.getProgramsSha256();
  }

  @Override
  public List<String> expansion() {
    return profile.getExpansionList();
  }

  @Override
  public List<String> expansionWithoutColour() {
    return commands.withoutColour();
  }

  @Override
  public boolean isWrapped() {
    return profile.getWrapped();
  }

  @Override
  public boolean hidesOptions() {
    return profile.getHidesOptions() || isWrapped();
  }

  @Override
  public boolean honoursEpoch() {
    return features.contains("epoch");
  }

  @Override
  public String today(Call call, Runner runner) {
    RunResult result =
        runner.ask(
            call.program(),
            probe.withInput(List.of("-E", "-P", "-w"), "-"),
            probe.syntax().changes(),
            "__DATE__\n");
    Matcher date = DATE.matcher(RawText.of(result.stdout()));
    if (!result.succeeded() || !date.find()) {
      throw new Bypass(Reason.TIME, "the compiler does not say what __DATE__ is");
    }
    return date.group(1);
  }

  @Override
  public List<String> ownInputs() {
    return DriverProbe.listsIn(expansion()).toList();
  }

  @Override
  public Dialect dialect() {
    return dialect;
  }

  @Override
  public Map<String, Macro> predefinedMacros() {
    return predefinedMacros;
  }

  @Override
  public Set<Effect> effectsOn(Invocation invocation) {
    Set<Effect> effects = EnumSet.noneOf(Effect.class);
    effects.addAll(commands.effectsOn(invocation, isWrapped()));
    if (features.contains("debug")) {
      effects.add(Effect.DEBUG);
    }
    effects.addAll(family.impliedEffects(invocation.withImplied(effects), expansion()));
    return effects;
  }

  @Override
  public String translatedNames(Call call, Runner runner) {
    List<String> locale = call.environment().assignments(LOCALE_VARIABLES);
    if (!family.translatesNames()
        || locale.stream().allMatch(assignment -> UNTRANSLATED.matcher(assignment).matches())) {
      return "";
    }
    String question = String.join(" ", locale);
    if (answers.find(question).isEmpty()) {
      answers.add(List.of(question), List.of(askForNames(call, runner)));
    }
    return answers.find(question).orElseThrow();
  }

  private String askForNames(Call call, Runner runner) {
    RunResult result =
        runner.ask(
            call.program(), probe.withInput(List.of("-E", "-w"), "/dev/null"), List.of(), "");
    if (!result.succeeded()) {
      throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
    }
    return RawText.of(result.stdout())
        .lines()
        .filter(
            line ->
                line.contains("\"<")
                    && !line.contains("\"<built-in>")
                    && !line.contains("\"<command-line>"))
        .collect(Collectors.joining());
  }

  @Override
  public List<String> optionsToListFiles(Invocation invocation) {
    return invocation.has(Effect.ENABLES_MODULES)
        ? List.of("-Mno-modules", "-MD", "-MF")
        : List.of("-MD", "-MF");
  }

  @Override
  public List<String> optionsToListAssembled() {
    return features.contains(DriverProbe.GNU_ASSEMBLER)
        ? List.of("-Xassembler", "--MD", "-Xassembler")
        : List.of();
  }

  @Override
  public ByteString macrosDigest() {
    return macrosDigest;
  }

  @Override
  public List<String> unlistedVariables(Environment environment) {
    Map.Entry<Set<String>, List<String>> known = latestNames;
    if (!known.getKey().equals(environment.names())) {
      known =
          Map.entry(environment.names(), variables.among(environment.names(), profile, answers));
      latestNames = known;
    }
    return environment.assignments(known.getValue());
  }

  @Override
  public List<CompilerAnswer> answers() {
    return answers.ofScans();
  }

  @Override
  public void adopt(List<CompilerAnswer> given) {
    answers.adopt(given);
  }

  @Override
  public Preprocessor preprocessor(Unit unit, Runner runner) {
    return new GnuPreprocessor(this, unit, runner);
  }

  SearchListing listSearchPath(Unit unit, Runner runner) {
    return listings.find(fingerprint, unit.invocation(), unit.call(), unit.files(), runner);
  }

  @Override
  public PreprocessorRun preprocess(Unit unit, PreprocessorRun.Kind kind, Runner runner) {
    return new PreprocessorRuns(family, unit, runner).make(kind);
  }

  @Override
  public RunResult runFrontEnd(Unit unit, Runner runner) {
    Invocation invocation = unit.invocation();
    List<String> command = invocation.commandForOtherOutput(Set.of());
    command.addAll(probe.syntax().options(List.of("-fsyntax-only")));
    command.addAll(probe.syntax().options(family.optionsToPreprocess(invocation)));
    command.addAll(probe.syntax().input(invocation.source()));
    return runner.ask(unit.call().program(), command, probe.syntax().changes(), "");
  }

  @Override
  public RunResult probe(Call call, Runner runner, List<String> options, String source) {
    return probe.run(
        call, runner, Stream.concat(Stream.of("-w"), options.stream()).toList(), source);
  }

  @Override
  public void requireLikeTheCompile(PreprocessorRun preprocessed, Unit unit, Runner runner) {
    if (!isWrapped()) {
      return;
    }
    List<String> command = new ArrayList<>(preprocessed.command());
    command.add(1, "-###");
    RunResult result =
        runner.ask(unit.call().program(), command, probe.syntax().changes("LC_ALL=C"), "");
    List<String> options =
        new DriverCommands(DriverReport.parse(result.stderr()).expansion(), true)
            .preprocessorOptions();
    options.removeAll(PreprocessorRuns.timeMarkers(unit.invocation()));
    if (!result.succeeded() || !options.equals(commands.preprocessorOptions())) {
      throw new Bypass(
          Reason.UNKNOWN_COMPILER, unit.call().program() + " passes other options with -E");
    }
  }
}
