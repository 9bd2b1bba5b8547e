package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.command.Syntax;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.PathNames;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads a compiler's command line, and throws {@link Bypass} unless all of it is understood. */
public final class CommandLineParser {
  private final List<Option> options;
  private final List<String> inputs;
  private final Optional<Bypass> refusal;

  private CommandLineParser(OptionReader reader) {
    options = reader.options();
    inputs = reader.inputs();
    refusal = reader.refusals().stream().findFirst();
  }

  /** The arguments start with the compiler's name. */
  public static Invocation parse(List<String> arguments, OptionHints hints, FileView files) {
    List<String> expanded = ResponseFiles.expand(arguments.subList(1, arguments.size()), files);
    OptionReader reader = new OptionReader(expanded, hints);
    if (reader.inputs().size() > 1) {
      reader = new OptionReader(expanded, hints, /* guessesValues= */ true);
    }
    return NamedFiles.review(
        new CommandLineParser(reader).read(arguments.get(0), expanded), hints, files);
  }

  private Invocation read(String compiler, List<String> expanded) {
    boolean header =
        inputs.size() == 1
            && language(compiler, inputs.get(0)).filter(Language::isHeader).isPresent();
    Stage stage = stage(header);
    if (refusal.isPresent()) {
      throw refusal.get();
    }
    // One of the sources may be an unknown option's value.
    for (Option option : options) {
      if (inputs.size() > 1 && option.has(Effect.UNDESCRIBED)) {
        throw new Bypass(
            Reason.UNKNOWN_OPTION, String.join(" ", option.words()), Remedy.DESCRIBE_OPTION);
      }
    }
    String source = Invocation.soleSource(inputs);
    Language language =
        language(compiler, source)
            .orElseThrow(() -> new Bypass(Reason.UNSUPPORTED_LANGUAGE, source));
    if ((header && stage == Stage.ASSEMBLY)
        || (has(Effect.EMITS_PCH) && stage != Stage.PRECOMPILED_HEADER)) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, source + " with -S or -E");
    }
    if (stage == Stage.PREPROCESSED
        ? !language.needsPreprocessing()
        : (stage == Stage.ASSEMBLY || stage == Stage.SYNTAX) && language.isAssembly()) {
      throw new Bypass(Reason.UNSUPPORTED_LANGUAGE, source + " is already past that stage");
    }
    // No -o is keyed, and which of several counts depends on the stage and the other options.
    if (options.stream().filter(option -> option.has(Effect.OUTPUT)).count() > 1) {
      throw new Bypass(Reason.UNSUPPORTED_OUTPUT, "more than one -o", Remedy.NAME_OUTPUT_ONCE);
    }
    if ((stage == Stage.PRECOMPILED_HEADER || stage == Stage.MODULE_INTERFACE)
        && (has(Effect.ENDS_OPTIONS) || has(Effect.DISCARDS_OUTPUT))) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, source + " with -- or /dev/null");
    }
    return new Invocation(
        compiler, expanded, options, source, language, stage, Set.of(), Syntax.GNU);
  }

  private Stage stage(boolean header) {
    if (has(Effect.PREPROCESS_STAGE)) {
      return Stage.PREPROCESSED;
    }
    if (has(Effect.SYNTAX_STAGE)) {
      return Stage.SYNTAX;
    }
    if (has(Effect.MODULE_STAGE)) {
      return Stage.MODULE_INTERFACE;
    }
    if (has(Effect.ASSEMBLY_STAGE)) {
      return Stage.ASSEMBLY;
    }
    if (header || has(Effect.COMPILE_STAGE)) {
      return header || has(Effect.EMITS_PCH) ? Stage.PRECOMPILED_HEADER : Stage.OBJECT;
    }
    // A link has options of its own, and their being unknown is beside the point.
    throw refusal
        .filter(cause -> cause.reason() == Reason.QUERY || cause.reason() == Reason.NO_OUTPUT)
        .orElseGet(() -> new Bypass(Reason.LINK, "no -c, -S or -E"));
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
}
