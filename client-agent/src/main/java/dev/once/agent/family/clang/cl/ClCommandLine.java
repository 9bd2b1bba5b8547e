package dev.once.agent.family.clang.cl;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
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
import dev.once.agent.family.gnu.NamedFiles;
import dev.once.agent.family.gnu.ResponseFiles;
import dev.once.agent.os.PathNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Reads clang-cl's command line, and throws {@link Bypass} unless all of it is understood. */
final class ClCommandLine {
  /** Once's own options reach Clang as GCC spells them. */
  private static final Syntax SYNTAX =
      new Syntax() {
        @Override
        public List<String> options(List<String> options) {
          return options.stream().map(option -> ClOptions.TO_CLANG + option).toList();
        }

        @Override
        public List<String> language(Language language) {
          return List.of(language == Language.C ? "/TC" : "/TP");
        }

        @Override
        public List<String> variables() {
          return List.of("CL", "_CL_");
        }

        @Override
        public List<String> input(String path) {
          return List.of("--", path);
        }
      };

  private final List<Option> options = new ArrayList<>();
  private final List<String> inputs;
  private Optional<Language> ownLanguage = Optional.empty();

  private ClCommandLine(ClOptions read) {
    inputs = read.inputs;
    for (Option option : read.options) {
      if (option.name().equals("/Tc") || option.name().equals("/Tp")) {
        inputs.add(option.value());
        ownLanguage = Optional.of(option.name().equals("/Tc") ? Language.C : Language.CXX);
      } else {
        options.add(option);
      }
    }
    ownLanguage.ifPresent(
        language ->
            options.add(
                new Option(
                    "/T", language.name(), SYNTAX.language(language), Set.of(Effect.LANGUAGE))));
  }

  static Invocation parse(Call call, OptionHints hints, FileView files) {
    List<String> given = call.arguments().subList(1, call.arguments().size());
    boolean posix =
        given.stream()
            .filter(word -> word.startsWith("--rsp-quoting="))
            .reduce((earlier, later) -> later)
            .filter("--rsp-quoting=posix"::equals)
            .isPresent();
    List<String> words = new ArrayList<>(wordsOf(call, "CL"));
    words.addAll(
        ResponseFiles.expand(given, files, posix ? ResponseFiles::split : WindowsWords::ofFile));
    words.addAll(wordsOf(call, "_CL_"));
    Invocation invocation =
        new ClCommandLine(new ClOptions(words, hints)).read(call.arguments().get(0), words);
    return NamedFiles.review(invocation, hints, files);
  }

  /** In a variable, the first "#" of any word stands for "=". */
  private static List<String> wordsOf(Call call, String variable) {
    return WindowsWords.of(call.environment().get(variable).orElse("")).stream()
        .map(word -> word.replaceFirst("#", "="))
        .toList();
  }

  private List<Option> with(Effect effect) {
    return options.stream().filter(option -> option.has(effect)).toList();
  }

  private boolean has(String name) {
    return options.stream().anyMatch(option -> option.name().equals(name));
  }

  private Invocation read(String compiler, List<String> words) {
    Stage stage = stage();
    String source = Invocation.soleSource(inputs);
    if (stage != Stage.OBJECT && !with(Effect.EMITS_PCH).isEmpty()) {
      throw new Bypass(Reason.PRECOMPILED_HEADER, "/Yc without an object");
    }
    if (stage == Stage.PREPROCESSED
        && (!with(Effect.LISTS_INCLUDES).isEmpty() || has("/showFilenames"))) {
      throw new Bypass(
          Reason.UNSUPPORTED_OPTION, "names of files among preprocessed text", Remedy.NONE);
    }
    nameOutput(stage, source);
    return new Invocation(
        compiler, words, options, source, language(source), stage, Set.of(), SYNTAX);
  }

  private Stage stage() {
    if (!with(Effect.ASSEMBLY_STAGE).isEmpty()
        || !with(Effect.MODULE_STAGE).isEmpty()
        || has("-emit-llvm")) {
      throw new Bypass(
          Reason.UNSUPPORTED_OPTION,
          "an output that only Clang's own options ask for",
          Remedy.NONE);
    }
    if (!with(Effect.PREPROCESS_STAGE).isEmpty()) {
      return Stage.PREPROCESSED;
    }
    if (!with(Effect.SYNTAX_STAGE).isEmpty()) {
      return Stage.SYNTAX;
    }
    if (with(Effect.COMPILE_STAGE).isEmpty()) {
      throw new Bypass(Reason.LINK, "no /c or /E");
    }
    return Stage.OBJECT;
  }

  private Language language(String source) {
    return ownLanguage
        .or(
            () ->
                with(Effect.LANGUAGE).stream()
                    .reduce((earlier, later) -> later)
                    .map(option -> option.name().equals("/TC") ? Language.C : Language.CXX))
        .or(
            () ->
                Language.ofFile(source, false)
                    .filter(language -> language == Language.C || language == Language.CXX))
        .orElseThrow(() -> new Bypass(Reason.UNSUPPORTED_LANGUAGE, source));
  }

  /** Leaves one option whose value is the file that is written, unless there is none. */
  private void nameOutput(Stage stage, String source) {
    List<Option> named = with(Effect.OUTPUT);
    boolean toText = stage == Stage.PREPROCESSED && has("/P");
    // The driver warns of one that goes unused, by a name that is not keyed.
    if (named.size() > 1
        || named.stream()
            .anyMatch(
                option -> option.name().startsWith("/Fi") ? !toText : stage != Stage.OBJECT)) {
      throw new Bypass(
          Reason.UNSUPPORTED_OUTPUT,
          "an output that is named twice, or not written",
          named.size() > 1 ? Remedy.NAME_OUTPUT_ONCE : Remedy.NONE);
    }
    if (!toText && stage != Stage.OBJECT) {
      return;
    }
    Option given = named.isEmpty() ? new Option("", "", List.of(), Set.of()) : named.get(0);
    String path =
        given.value().isEmpty() || given.value().endsWith("/")
            ? given.value() + PathNames.baseName(source)
            : given.value();
    if (PathNames.extension(given.value()).isEmpty()) {
      path = PathNames.withExtension(path, toText ? ".i" : ".obj");
    }
    options.remove(given);
    options.add(new Option("/Fo", path, given.words(), Set.of(Effect.OUTPUT)));
    // Older versions take the colon of "/Fo:" for a part of the name.
    options.add(
        new Option("colon", String.valueOf(given.name().endsWith(":")), List.of(), Set.of()));
  }
}
