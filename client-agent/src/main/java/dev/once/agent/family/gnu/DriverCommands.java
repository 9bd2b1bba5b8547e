package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The words of the commands that a driver would run, read for what the options really do. */
final class DriverCommands {
  /** From specs, a configuration file or a wrapper, these mean inputs or outputs unknown to us. */
  private static final Pattern SIDE_EFFECT =
      Pattern.compile(
          "--?(f(profile-(\\w+-)?(use|list|remapping|note)|auto-profile|branch-prob|test-coverage|dump|stack-usage|callgraph|module|prebuilt|deps-|opt-info|save-opt"
              + "|time-|compare-debug|diagnostics-(format=\\w+-file|\\w+-output))|coverage-notes|plugin$|gsplit-dwarf|split-dwarf|save-temps|include-pch|emit-pch|output-pch|serialize-diag"
              + "|aux-info|opt-record|stack-usage|ivfsoverlay|a[cdghlmns]*=).*");

  /**
   * A side effect that the driver spells in its own way, and the caller's options that explain it.
   */
  private static final Map<String, String> TRANSLATIONS =
      Map.of(
          "-split-dwarf-.*", "-gsplit-dwarf.*",
          "-stack-usage-file", "-fstack-usage",
          "-ftest-coverage|-coverage-notes.*", "--?coverage|-ftest-coverage",
          "-serialize-diag.*", "--?serialize-diagnostics",
          "-fmodules|-fdeps-(file|target)=.*", "-fmodules-ts|-fdeps-format=.*",
          "-fmodules-reduced-bmi|-fmodule-output=.*", "-fmodule-output.*");

  private static final Set<String> WRITES_DEPFILE =
      Set.of("-MD", "-MMD", "--MD", "-dependency-file");

  private final List<String> words;
  private final Set<Effect> effects = EnumSet.noneOf(Effect.class);

  private final List<String> sideEffects = new ArrayList<>();
  private final List<String> withoutColour = new ArrayList<>();
  private Optional<String> unsupported = Optional.empty();
  private boolean writesDepfile;

  /** With {@code hiddenOptions}, something besides the command line may have added any option. */
  DriverCommands(List<String> words, boolean hiddenOptions) {
    this.words = words;
    for (String word : words) {
      Optional<OptionTable.Rule> rule = OptionTable.STANDARD.find("ran:" + word);
      if (rule.flatMap(OptionTable.Rule::bypass).isPresent()) {
        unsupported = Optional.of("the driver passes on " + word);
      } else {
        rule.ifPresent(found -> effects.addAll(found.effects()));
      }
      if (rule.filter(found -> found.effects().contains(Effect.COLOUR)).isEmpty()) {
        withoutColour.add(word);
      }
      if (hiddenOptions && SIDE_EFFECT.matcher(word).matches()) {
        sideEffects.add(word);
      }
      writesDepfile |= WRITES_DEPFILE.contains(word);
    }
  }

  List<String> withoutColour() {
    return withoutColour;
  }

  /** Whether a run made with them could write a file that nobody asked us for. */
  boolean hasSideEffects(List<String> given) {
    return findUnsupported(given).isPresent() || writesDepfile;
  }

  private Optional<String> findUnsupported(List<String> given) {
    return unsupported.or(
        () ->
            sideEffects.stream()
                .filter(word -> given.stream().noneMatch(option -> explains(option, word)))
                .findFirst()
                .map(word -> word + " from a wrapper, specs or a configuration file"));
  }

  private static boolean explains(String option, String word) {
    return option.equals(word)
        || (option.startsWith("-Wa,") && (option + ",").contains("," + word + ","))
        || TRANSLATIONS.entrySet().stream()
            .anyMatch(pair -> word.matches(pair.getKey()) && option.matches(pair.getValue()));
  }

  /**
   * Throws {@link Bypass} if they do something that cannot be replayed.
   *
   * @param complete whether they were shown for this very call, depfile options and all
   */
  Set<Effect> effectsOn(Invocation invocation, boolean complete) {
    Optional<String> refused = findUnsupported(invocation.words());
    if (refused.isPresent()) {
      throw new Bypass(Reason.UNSUPPORTED_OPTION, refused.get());
    }
    if ((writesDepfile && !(complete && invocation.has(Effect.DEPFILE)))
        || Effect.WRITES_BESIDE.stream()
            .anyMatch(effect -> effects.contains(effect) && !invocation.has(effect))) {
      throw new Bypass(
          Reason.UNSUPPORTED_OPTION, "the driver adds an output of its own", Remedy.NONE);
    }
    return effects;
  }

  /** Each -D, -U, -I and -i… option of the first command, with its operand, in order. */
  List<String> preprocessorOptions() {
    List<String> options = new ArrayList<>();
    for (int i = 0; i < words.size() && !words.get(i).equals("-o"); i++) {
      String word = words.get(i);
      if (word.matches("(?s)-[DUIi].*")) {
        boolean separate = word.matches("-[DUI]|-i[a-z-]+") && i + 1 < words.size();
        options.add(separate ? word + words.get(++i) : word);
      }
    }
    return options;
  }
}
