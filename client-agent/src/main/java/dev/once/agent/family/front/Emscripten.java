package dev.once.agent.family.front;

import dev.once.agent.call.Call;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.TracedUnit;
import dev.once.agent.family.gnu.OptionReader;
import dev.once.agent.family.gnu.ResponseFiles;
import dev.once.agent.family.gnu.TracedCommand;
import dev.once.agent.family.gnu.TracedGnuFamily;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;

/** {@code emcc} and {@code em++}. Asking their script anything takes as long as a small compile. */
public final class Emscripten extends TracedGnuFamily {
  private static final String VARIABLES = "_?(EM(CC|SDK|MAKEN|SCRIPTEN|PROFILE|_)|PYTHON|LLVM).*";
  private static final Pattern SETTING = Pattern.compile("(?s)[A-Z][A-Z0-9_]*(=.*)?");

  public Emscripten() {
    super("emcc", "em(cc|\\+\\+)(\\.py)?", VARIABLES);
  }

  @Override
  public TracedUnit read(Call call, OptionHints hints, FileView files) {
    Deque<String> words = new ArrayDeque<>(TracedCommand.expand(call.arguments(), files));
    words.addAll(ResponseFiles.split(call.environment().get("EMCC_CFLAGS").orElse("")));
    TracedCommand command = new TracedCommand();
    while (!words.isEmpty()) {
      String word = words.remove();
      if (word.equals("-s") && !words.isEmpty() && SETTING.matcher(words.element()).matches()) {
        command.add(TracedCommand.noting("-s", words.remove()));
      } else if (word.startsWith("-s") && SETTING.matcher(word.substring(2)).matches()) {
        command.add(TracedCommand.noting("-s", word.substring(2)));
      } else if (word.startsWith("-") && word.length() > 1) {
        words.push(word);
        command.addAll(OptionReader.ofNext(words, hints));
      } else {
        command.addOther(word);
      }
    }
    return command.toClangUnit("Emscripten", call, TracedUnit.Habits.INTERPRETED);
  }
}
