package dev.once.agent.family.cuda;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import dev.once.agent.call.Bypass;
import dev.once.agent.call.Call;
import dev.once.agent.call.Reason;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Option;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.gnu.OptionReader;
import dev.once.agent.family.gnu.OptionTable;
import dev.once.agent.family.gnu.OptionTable.Rule;
import dev.once.agent.family.gnu.ResponseFiles;
import dev.once.agent.family.gnu.TracedCommand;
import dev.once.agent.os.RawText;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Reads nvcc's command line. Options that are not its own go to the host's compiler, and are read
 * as GCC's.
 */
final class NvccCommandLine {
  private static final OptionTable TABLE =
      new OptionTable(NvccCommandLine.class, "nvcc-options.txt");
  private static final Pattern DEBUGS = Pattern.compile("(^|[ ,])-g|line-?info|debug");
  private static final int MAX_OPTIONS_FILES = 100;

  private final TracedCommand command = new TracedCommand();
  private final Deque<String> words = new ArrayDeque<>();
  private final OptionHints hints;
  private final FileView files;
  private int optionsFiles;

  private NvccCommandLine(OptionHints hints, FileView files) {
    this.hints = hints;
    this.files = files;
  }

  static Invocation parse(Call call, OptionHints hints, FileView files) {
    NvccCommandLine line = new NvccCommandLine(hints, files);
    line.words.addAll(ResponseFiles.split(call.environment().get("NVCC_PREPEND_FLAGS").orElse("")));
    line.words.addAll(call.arguments().subList(1, call.arguments().size()));
    line.words.addAll(ResponseFiles.split(call.environment().get("NVCC_APPEND_FLAGS").orElse("")));
    while (!line.words.isEmpty()) {
      line.readNext();
    }
    return line.command.toInvocation(call);
  }

  private void readNext() {
    String word = words.element();
    String name = word.split("=", 2)[0];
    Optional<Rule> joined =
        TABLE.find(name).filter(rule -> !name.equals(word) && rule.name().equals(name));
    Optional<Rule> rule = joined.or(() -> TABLE.find(word));
    if (!word.startsWith("-") || word.length() == 1) {
      command.addOther(words.remove());
    } else if (rule.isEmpty()) {
      command.addAll(OptionReader.ofNext(words, hints));
    } else {
      words.remove();
      boolean separate = joined.isEmpty() && rule.get().takesNextWord(word);
      if (rule.get().bypass().isPresent() || (separate && words.isEmpty())) {
        throw new Bypass(rule.get().bypass().orElse(Reason.UNKNOWN_OPTION), word);
      }
      String value =
          separate
              ? words.remove()
              : word.substring(rule.get().name().length() + (joined.isPresent() ? 1 : 0));
      add(
          new Option(
              rule.get().name(),
              value,
              separate ? List.of(word, value) : List.of(word),
              rule.get().effects()));
    }
  }

  private void add(Option option) {
    switch (option.name()) {
      case "-optf", "--options-file" ->
          Lists.reverse(List.of(option.value().split(",", -1))).forEach(this::insertFile);
      case "-Xcompiler", "--compiler-options" -> {
        OptionReader host =
            new OptionReader(
                Splitter.on(CharMatcher.anyOf(", "))
                    .omitEmptyStrings()
                    .splitToList(option.value().replace("\"", "")),
                hints);
        TracedCommand.requireReplayable(host);
        addPassedOn(
            option, host.options().stream().anyMatch(passed -> passed.hasAny(Effect.SHOW_PATHS)));
      }
      case "-Xptxas", "--ptxas-options" ->
          addPassedOn(option, DEBUGS.matcher(option.value()).find());
      default -> command.add(option);
    }
  }

  private void addPassedOn(Option option, boolean showsPaths) {
    command.add(
        showsPaths
            ? new Option(
                option.name(), option.value(), option.words(), Set.of(Effect.EMBEDS_COMMAND))
            : option);
  }

  private void insertFile(String path) {
    if (!files.type(path).isFile() || ++optionsFiles > MAX_OPTIONS_FILES) {
      throw new Bypass(Reason.RESPONSE_FILE, path + " is not a file, or is one too many");
    }
    String text = RawText.of(files.file(path).read());
    // Quoting that nvcc may read in its own way is keyed as it stands.
    if (text.contains("\\") || text.contains("'")) {
      command.add(new Option("-optf", text, List.of(), Set.of()));
    }
    Lists.reverse(ResponseFiles.split(text)).forEach(words::push);
  }
}
