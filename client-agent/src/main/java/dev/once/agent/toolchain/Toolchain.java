package dev.once.agent.toolchain;

import com.google.protobuf.ByteString;
import dev.once.agent.inputs.FileView;
import dev.once.agent.inputs.Hasher;
import dev.once.agent.inputs.Observation;
import dev.once.agent.invocation.DriverCommands;
import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.RunResult;
import dev.once.agent.launcher.Runner;
import dev.once.agent.lex.Dialect;
import dev.once.agent.lex.Macro;
import dev.once.agent.lex.ScanAbandoned;
import dev.once.agent.os.RawText;
import dev.once.agent.report.Bypass;
import dev.once.agent.report.Reason;
import dev.once.proto.v1.SearchListing;
import dev.once.proto.v1.ToolchainProfile;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** One compiler, with one set of options, for one language. */
public final class Toolchain {
  private static final String ANSWER_TAG = "once_answer ";
  private static final Pattern ANSWER =
      Pattern.compile("(?m)^\\s*" + ANSWER_TAG + "\\s*(\\d\\w*)\\s*$");
  private static final List<String> LOCALE_VARIABLES =
      List.of("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG");

  private final ToolchainProfile profile;
  private final ProbeCommand probe;
  private final Consumer<ToolchainProfile> remember;
  private final SearchListings listings;
  private final ByteString fingerprint;
  private final DriverCommands commands;
  private final List<Observation> observations;
  private final Set<String> features;
  private final Dialect dialect;
  private final Map<String, Macro> predefinedMacros = new HashMap<>();
  private final Map<String, String> answers = new ConcurrentHashMap<>();

  Toolchain(
      ByteString id,
      ToolchainProfile profile,
      ProbeCommand probe,
      SearchListings listings,
      Consumer<ToolchainProfile> remember) {
    this.listings = listings;
    fingerprint =
        new Hasher("profile")
            .add(id)
            .add(profile.getExpansionList())
            .add(profile.getProgramsSha256())
            .finish();
    commands =
        new DriverCommands(
            profile.getExpansionList(), profile.getCustomised() || profile.getWrapped());
    this.profile = profile;
    this.probe = probe;
    this.remember = remember;
    observations = profile.getObservationsList().stream().map(Observation::fromProto).toList();
    features = new HashSet<>(profile.getFeaturesList());
    dialect = Dialect.of(features);
    for (String definition : profile.getPredefinedMacrosList()) {
      Macro macro = Macro.parse(definition, dialect);
      predefinedMacros.put(macro.name(), macro);
    }
    profile.getAnswersList().forEach(known -> answers.put(known.getQuestion(), known.getValue()));
  }

  ToolchainProfile profile() {
    return profile;
  }

  List<Observation> observations() {
    return observations;
  }

  public boolean isClang() {
    return profile.getFamily() == ToolchainProfile.Family.FAMILY_CLANG;
  }

  /** Whether it could act differently on the next call, as a script can. */
  public boolean isWrapped() {
    return profile.getWrapped();
  }

  /** Whether it may add options that the command line does not show. */
  public boolean isCustomised() {
    return profile.getCustomised() || isWrapped();
  }

  /** The words of the commands that the driver would run. */
  public List<String> expansion() {
    return profile.getExpansionList();
  }

  public DriverCommands commands() {
    return commands;
  }

  /** What it makes of a call's options. Throws {@link Bypass} if that cannot be replayed. */
  public Set<Effect> effectsOn(Invocation invocation) {
    Set<Effect> effects = EnumSet.noneOf(Effect.class);
    effects.addAll(commands.effectsOn(invocation, isWrapped()));
    if (features.contains("debug")) {
      effects.add(Effect.DEBUG);
    }
    return effects;
  }

  public ByteString programsDigest() {
    return profile.getProgramsSha256();
  }

  public Dialect dialect() {
    return dialect;
  }

  public Map<String, Macro> predefinedMacros() {
    return Collections.unmodifiableMap(predefinedMacros);
  }

  /** 0 if it is unknown. */
  public int majorVersion() {
    Macro version = predefinedMacros.get(isClang() ? "__clang_major__" : "__GNUC__");
    return version != null && version.definition().strip().matches("\\d{1,4}")
        ? Integer.parseInt(version.definition().strip())
        : 0;
  }

  public boolean hasBuiltinMacro(String name) {
    return features.contains(name) && !predefinedMacros.containsKey(name);
  }

  /** Where it looks for this call's headers. Throws {@link ScanAbandoned} if that is unclear. */
  public SearchListing searchPath(Invocation invocation, Call call, FileView files, Runner runner) {
    return listings.find(fingerprint, invocation, call, files, runner);
  }

  /** Whether it includes {@code stdc-predef.h} unasked, where it finds one. */
  public boolean includesPredefinedHeader() {
    return features.contains("predefinedHeader") && !probe.arguments().contains("-nostdinc");
  }

  /** Whether {@code SOURCE_DATE_EPOCH} fixes {@code __DATE__} and {@code __TIME__}. */
  public boolean honoursEpoch() {
    return features.contains("epoch");
  }

  /** The value of a question such as {@code __has_builtin(x)}, if it has been asked. */
  public Optional<String> answer(String question) {
    return Optional.ofNullable(answers.get(question));
  }

  /** Asks the compiler. All but the first question may come from a wrong guess, and be nonsense. */
  public void learn(List<String> questions, Call call, Runner runner) {
    String input =
        questions.stream()
            .map(question -> ANSWER_TAG + question + "\n")
            .collect(Collectors.joining());
    // One answer more shows that the last real one is whole.
    RunResult result =
        probe.run(call, runner, List.of("-E", "-P", "-w"), input + ANSWER_TAG + "0\n");
    List<String> values =
        ANSWER.matcher(RawText.of(result.stdout())).results().map(match -> match.group(1)).toList();
    if (result.succeeded() && values.size() == questions.size() + 1) {
      for (int i = 0; i < questions.size(); i++) {
        answers.put(questions.get(i), values.get(i));
      }
      rememberAnswers();
    } else if (questions.size() > 1) {
      learn(questions.subList(0, 1), call, runner);
    } else {
      throw new ScanAbandoned("the compiler has no answer to " + questions.get(0));
    }
  }

  /**
   * Asks how each of a sequence of GCC's pragmas changes the predefined macros; {@link PragmaProbe}
   * gives the form of the answers. Each question ends with its pragma, on a line of its own.
   */
  public void learnPragmas(
      List<String> questions, Invocation invocation, Call call, Runner runner) {
    List<String> pragmas =
        questions.stream()
            .map(question -> question.substring(question.lastIndexOf('\n') + 1))
            .toList();
    List<String> changes = PragmaProbe.run(pragmas, invocation, call, runner);
    for (int i = 0; i < questions.size(); i++) {
      answers.put(questions.get(i), changes.get(i));
    }
    rememberAnswers();
  }

  /**
   * GCC translates "&lt;built-in&gt;", which shows in debug information and preprocessed text.
   * Returns the caller's translation, or nothing if there is none.
   */
  public String translatedNames(Call call, Runner runner) {
    List<String> locale = call.environment().assignments(LOCALE_VARIABLES);
    if (isClang()
        || locale.stream().allMatch(assignment -> assignment.matches("\\w+=(C|POSIX|C\\..*|)"))) {
      return "";
    }
    String question = String.join(" ", locale);
    String names = answers.get(question);
    if (names == null) {
      RunResult result =
          runner.ask(
              call.program(), probe.withInput(List.of("-E", "-w"), "/dev/null"), List.of(), "");
      if (!result.succeeded()) {
        throw new Bypass(Reason.COMPILE_FAILED, result.complaint());
      }
      names =
          RawText.of(result.stdout())
              .lines()
              .filter(
                  line ->
                      line.contains("\"<")
                          && !line.contains("\"<built-in>")
                          && !line.contains("\"<command-line>"))
              .collect(Collectors.joining());
      answers.put(question, names);
      rememberAnswers();
    }
    return names;
  }

  private void rememberAnswers() {
    ToolchainProfile.Builder grown = profile.toBuilder().clearAnswers();
    answers.forEach(
        (question, value) -> grown.addAnswersBuilder().setQuestion(question).setValue(value));
    remember.accept(grown.build());
  }
}
