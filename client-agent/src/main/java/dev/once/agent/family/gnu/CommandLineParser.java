package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.gnu.OptionTable.Form;
import dev.once.agent.family.gnu.OptionTable.Rule;
import dev.once.agent.os.PathNames;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads a compiler's command line, and throws {@link Bypass} unless all of it is understood. */
public final class CommandLineParser {
  private final Deque<String> words;
  private final List<Option> options = new ArrayList<>();
  private final List<String> inputs = new ArrayList<>();
  private @Nullable Bypass firstRefusal;

  private CommandLineParser(List<String> arguments) {
    words = new ArrayDeque<>(arguments);
  }

  /** The arguments start with the compiler's name. */
  public static Invocation parse(List<String> arguments, FileView files) {
    String compiler = arguments.get(0);
    List<String> expanded = ResponseFiles.expand(arguments.subList(1, arguments.size()), files);
    return new CommandLineParser(expanded).read(compiler, expanded);
  }

  private Invocation read(String compiler, List<String> expanded) {
    while (!words.isEmpty()) {
      String word = words.remove();
      if (word.startsWith("-") && word.length() > 1) {
        readOption(word);
      } else {
        inputs.add(word);
      }
    }
    boolean header =
        inputs.size() == 1
            && language(compiler, inputs.get(0)).filter(Language::isHeader).isPresent();
    Stage stage = stage(header);
    if (firstRefusal != null) {
      throw firstRefusal;
    }
    if (inputs.size() != 1) {
      throw new Bypass(
          inputs.isEmpty() ? Reason.NO_INPUT : Reason.MULTIPLE_INPUTS, inputs.size() + " inputs");
    }
    String source = inputs.get(0);
    if (source.equals("-")) {
      throw new Bypass(Reason.UNSUPPORTED_INPUT, "standard input");
    }
    Language language =
        language(compiler, source)
            .orElseThrow(() -> new Bypass(Reason.UNSUPPORTED_LANGUAGE, source));
    if ((header && stage == Stage.ASSEMBLY)
        || (has(Effect.EMITS_PCH) && stage != Stage.PRECOMPILED_HEADER)) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, source + " with -S or -E");
    }
    if (stage == Stage.PREPROCESSED
        ? !language.needsPreprocessing()
        : stage == Stage.ASSEMBLY && language.isAssembly()) {
      throw new Bypass(Reason.UNSUPPORTED_LANGUAGE, source + " is already past that stage");
    }
    // No -o is keyed, and which of several counts depends on the stage and the other options.
    if (options.stream().filter(option -> option.has(Effect.OUTPUT)).count() > 1) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "more than one -o");
    }
    return new Invocation(compiler, expanded, options, source, language, stage, Set.of());
  }

  private Stage stage(boolean header) {
    if (has(Effect.PREPROCESS_STAGE)) {
      return Stage.PREPROCESSED;
    }
    if (has(Effect.ASSEMBLY_STAGE)) {
      return Stage.ASSEMBLY;
    }
    if (header || has(Effect.COMPILE_STAGE)) {
      return header || has(Effect.EMITS_PCH) ? Stage.PRECOMPILED_HEADER : Stage.OBJECT;
    }
    // A link has options of its own, and their being unknown is beside the point.
    if (firstRefusal != null
        && (firstRefusal.reason() == Reason.QUERY || firstRefusal.reason() == Reason.NO_OUTPUT)) {
      throw firstRefusal;
    }
    throw new Bypass(Reason.LINK, "no -c, -S or -E");
  }

  private boolean has(Effect effect) {
    return options.stream().anyMatch(option -> option.has(effect));
  }

  private Optional<Language> language(String compiler, String source) {
    String named = "none";
    for (Option option : options) {
      named = option.has(Effect.LANGUAGE) ? option.value() : named;
    }
    return named.equals("none")
        ? Language.ofFile(source, PathNames.baseName(compiler).contains("++"))
        : Language.named(named);
  }

  private void readOption(String word) {
    if (word.startsWith("-Wp,")) {
      readPreprocessorOptions(word);
    } else if (word.startsWith("-Wa,")) {
      passOn("as:", List.of(word.substring("-Wa,".length()).split(",", -1)), List.of(word));
    } else if (word.equals("-Xassembler") || word.equals("-Xclang") || word.equals("-mllvm")) {
      String value = takeValue(word);
      String tool = word.equals("-mllvm") ? "llvm:" : word.equals("-Xclang") ? "cc1:" : "as:";
      Optional<Rule> paired =
          OptionTable.STANDARD.find(tool + value).filter(rule -> rule.form() == Form.SEPARATE);
      if (paired.isPresent() && word.equals(words.peek())) {
        String operand = takeValue(words.remove());
        options.add(
            new Option(
                tool + value,
                operand,
                List.of(word, value, word, operand),
                paired.get().effects()));
      } else if (paired.isPresent()) {
        refuse(Reason.UNKNOWN_OPTION, word + " " + value + " without a value");
      } else {
        passOn(tool, List.of(value), List.of(word, value));
      }
    } else {
      find(word, word).ifPresent(rule -> readByRule(word, rule));
    }
  }

  private void readByRule(String word, Rule rule) {
    boolean separate =
        rule.form() == Form.SEPARATE
            || (rule.form() == Form.JOINED_OR_SEPARATE && word.equals(rule.name()));
    String value = separate ? takeValue(word) : word.substring(rule.name().length());
    if (rule.effects().contains(Effect.LANGUAGE) && !inputs.isEmpty()) {
      refuse(Reason.UNSUPPORTED_OPTION, "-x after the input");
    }
    options.add(
        new Option(
            rule.name(), value, separate ? List.of(word, value) : List.of(word), rule.effects()));
  }

  private void passOn(String tool, List<String> passed, List<String> spelling) {
    Set<Effect> effects = EnumSet.noneOf(Effect.class);
    for (String word : passed) {
      find(tool + word, String.join(" ", spelling))
          .ifPresent(rule -> effects.addAll(rule.effects()));
    }
    options.add(new Option(tool, String.join(",", passed), spelling, effects));
  }

  private void readPreprocessorOptions(String word) {
    List<String> passed = List.of(word.substring("-Wp,".length()).split(",", -1));
    if (passed.size() == 2 && (passed.get(0).equals("-MD") || passed.get(0).equals("-MMD"))) {
      Set<Effect> effects = EnumSet.of(Effect.DEPFILE, Effect.DEPFILE_PATH, Effect.PAST_DRIVER);
      options.add(new Option("-Wp," + passed.get(0), passed.get(1), List.of(word), effects));
      return;
    }
    for (String one : passed) {
      Effect effect =
          one.startsWith("-D")
              ? Effect.DEFINE
              : one.startsWith("-U") ? Effect.UNDEFINE : Effect.BEYOND_SCANNER;
      if (one.length() > 2 && (effect != Effect.BEYOND_SCANNER || one.startsWith("-I"))) {
        options.add(
            new Option(
                "-Wp," + one.substring(0, 2),
                one.substring(2),
                List.of("-Wp," + one),
                EnumSet.of(effect, Effect.PAST_DRIVER)));
      } else {
        refuse(Reason.UNKNOWN_OPTION, word);
      }
    }
  }

  private Optional<Rule> find(String word, String shown) {
    Optional<Rule> rule = OptionTable.STANDARD.find(word);
    rule.map(Rule::bypass)
        .orElse(Optional.of(Reason.UNKNOWN_OPTION))
        .ifPresent(reason -> refuse(reason, shown));
    return rule;
  }

  private String takeValue(String option) {
    if (words.isEmpty()) {
      refuse(Reason.UNKNOWN_OPTION, option + " without a value");
      return "";
    }
    return words.remove();
  }

  private void refuse(Reason reason, String detail) {
    if (firstRefusal == null) {
      firstRefusal = new Bypass(reason, detail);
    }
  }
}
