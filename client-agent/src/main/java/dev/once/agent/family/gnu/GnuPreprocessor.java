package dev.once.agent.family.gnu;

import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Option;
import dev.once.agent.family.Unit;
import dev.once.agent.os.RawText;
import dev.once.agent.preprocess.lex.Dialect;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.ScanAbandoned;
import dev.once.agent.preprocess.scan.Preprocessor;
import dev.once.agent.preprocess.scan.ScanRule;
import dev.once.agent.preprocess.scan.SearchPath;
import dev.once.proto.v1.SearchListing;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Tells the scan of one unit what its compiler would do, asking it where that is not yet known. */
final class GnuPreprocessor implements Preprocessor {
  private static final String ANSWER_TAG = "once_answer ";
  private static final Pattern ANSWER =
      Pattern.compile("(?m)^\\s*" + ANSWER_TAG + "\\s*(\\d\\w*)\\s*$");

  private final GnuToolchain toolchain;
  private final Unit unit;
  private final Runner runner;
  private final Set<ScanRule> rules;

  GnuPreprocessor(GnuToolchain toolchain, Unit unit, Runner runner) {
    this.toolchain = toolchain;
    this.unit = unit;
    this.runner = runner;
    rules = unit.scanRules();
  }

  @Override
  public Set<ScanRule> rules() {
    return rules;
  }

  @Override
  public Dialect dialect() {
    return toolchain.dialect();
  }

  @Override
  public void requireScannable() {
    if (toolchain.isWrapped()) {
      throw new ScanAbandoned(unit.call().program() + " is a wrapper");
    }
    if (toolchain.profile.getCustomised()) {
      refuseRivalDefinitions();
    }
  }

  /** Specs can put a -D or -U of theirs before the caller's or after. */
  private void refuseRivalDefinitions() {
    Set<String> added = new HashSet<>();
    for (String option : toolchain.commands.preprocessorOptions()) {
      if (option.startsWith("-D") || option.startsWith("-U")) {
        added.add(option.substring(2).split("[=(]", 2)[0]);
      }
    }
    for (Option option : unit.invocation().options()) {
      if ((option.has(Effect.DEFINE) || option.has(Effect.UNDEFINE))
          && added.contains(option.value().split("[=(]", 2)[0])) {
        throw new ScanAbandoned(
            "the driver has its own say on " + String.join(" ", option.words()));
      }
    }
  }

  @Override
  public Map<String, Macro> predefinedMacros() {
    return toolchain.predefinedMacros();
  }

  @Override
  public boolean hasBuiltinMacro(String name) {
    return toolchain.features.contains(name) && !predefinedMacros().containsKey(name);
  }

  @Override
  public boolean expandsOperandOf(String builtin) {
    return toolchain.family().expandsOperandOf(builtin);
  }

  @Override
  public Optional<String> implicitHeader() {
    return toolchain.features.contains("predefinedHeader")
            && !toolchain.probe.arguments().contains("-nostdinc")
        ? Optional.of("stdc-predef.h")
        : Optional.empty();
  }

  @Override
  public SearchPath searchPath() {
    SearchListing listing = toolchain.listSearchPath(unit, runner);
    List<SearchPath.Directory> directories = new ArrayList<>();
    listing.getQuotedList().forEach(name -> directories.add(new SearchPath.Directory(name, false)));
    listing.getAngledList().forEach(name -> directories.add(new SearchPath.Directory(name, false)));
    listing.getSystemList().forEach(name -> directories.add(new SearchPath.Directory(name, true)));
    boolean warns =
        Stream.concat(unit.invocation().words().stream(), toolchain.expansion().stream())
            .anyMatch(word -> word.endsWith("missing-include-dirs") || word.equals("-Weverything"));
    return new SearchPath(
        directories, listing.getQuotedCount(), warns ? listing.getMissingList() : List.of());
  }

  @Override
  public Optional<String> answer(String question) {
    return toolchain.answers.find(question);
  }

  @Override
  public boolean isSteady(String question, String answer, boolean ofSystem) {
    return toolchain.family().isSteady(question, answer, unit.invocation().language(), ofSystem);
  }

  @Override
  public void learn(List<String> questions) {
    String input =
        questions.stream()
            .map(question -> ANSWER_TAG + question + "\n")
            .collect(Collectors.joining());
    // One answer more shows that the last real one is whole.
    RunResult result =
        toolchain.probe.run(
            unit.call(), runner, List.of("-E", "-P", "-w"), input + ANSWER_TAG + "0\n");
    List<String> values =
        ANSWER.matcher(RawText.of(result.stdout())).results().map(match -> match.group(1)).toList();
    if (result.succeeded() && values.size() == questions.size() + 1) {
      toolchain.answers.add(questions, values);
    } else if (questions.size() > 1) {
      learn(questions.subList(0, 1));
    } else {
      throw new ScanAbandoned("the compiler has no answer to " + questions.get(0));
    }
  }

  @Override
  public void learnPragmas(List<String> questions) {
    List<String> pragmas =
        questions.stream()
            .map(question -> question.substring(question.lastIndexOf('\n') + 1))
            .toList();
    toolchain.answers.add(questions, toolchain.family().askAboutPragmas(pragmas, unit, runner));
  }
}
