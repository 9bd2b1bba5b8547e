package dev.once.agent.autopch;

import com.google.common.collect.Sets;
import dev.once.agent.call.Call;
import dev.once.agent.call.RunResult;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.files.Observation;
import dev.once.agent.family.AutoPchForm;
import dev.once.agent.family.Unit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.os.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A file of our own that starts with a unit's preamble, and is compiled with the unit's options and
 * no others. Any option that helped it find the unit's headers could show in the result.
 *
 * <p>So where relative names stay relative, it is put in the source's place in a {@link
 * ShadowTree}, or for inner includes in the working directory's. Otherwise it names the headers
 * beside the source by their whole paths.
 */
final class PreambleSource {
  static final String NAME = "once-preamble.h";

  private final Unit unit;
  private final Scratch scratch;
  private final BackgroundRunner runner;
  private final String directory;
  private final String input;
  private final String includes;

  /** The observations are the unit's. */
  PreambleSource(
      Unit unit,
      Preamble preamble,
      List<Observation> observations,
      Scratch scratch,
      BackgroundRunner runner)
      throws IOException {
    this.unit = unit;
    this.scratch = scratch;
    this.runner = runner;
    boolean leading = preamble.kind() == Preamble.Kind.LEADING;
    String beside = leading ? PathNames.directoryPrefix(unit.invocation().source()) : "";
    AutoPchForm form = unit.family().autoPchForm();
    boolean shadowed =
        leading
            ? !form.makesNamesAbsolute() && !PathNames.isAbsolute(beside)
            : preamble.spellings().stream().anyMatch(operand -> operand.matches("\"[^/].*"));
    if (shadowed) {
      String start = unit.files().absolute("");
      List<String> paths =
          observations.stream()
              .map(Observation::path)
              .filter(path -> path.startsWith(start))
              .map(path -> path.substring(start.length()))
              .toList();
      directory =
          new ShadowTree(scratch.rawPath("tree"), unit.call().directory(), beside, paths)
              .directory();
      input = beside + NAME;
      RawFiles.createLink(directory + "/" + input, scratch.rawPath(NAME));
    } else {
      directory = unit.call().directory();
      input = form.isMadeFromStandardInput() ? "-" : scratch.rawPath(NAME);
    }
    includes =
        preamble.spellings().stream()
            .map(
                spelling ->
                    "#include "
                        + (shadowed || !leading ? spelling : spelledInFull(spelling, beside))
                        + "\n")
            .collect(Collectors.joining());
  }

  private String spelledInFull(String spelling, String beside) {
    String path = PathNames.resolve(beside, spelling.substring(1, spelling.length() - 1));
    return spelling.startsWith("\"") && FileStatus.of(unit.files().absolute(path)).isFile()
        ? '"' + path + '"'
        : spelling;
  }

  /** As diagnostics give it. */
  String name() {
    return input.equals("-") ? "<stdin>" : input;
  }

  /**
   * Compiles the preamble, followed by {@code rest}.
   *
   * @param dropped the effects of the unit's options to leave out
   * @param pch the options that load one, which must come before the unit's own
   */
  RunResult compile(String rest, Set<Effect> dropped, List<String> pch, List<String> options)
      throws IOException {
    Files.write(scratch.path(NAME), RawText.bytes(includes + rest));
    List<String> command =
        unit.invocation().commandForOtherOutput(Sets.union(dropped, Set.of(Effect.LANGUAGE)));
    command.addAll(1, pch);
    command.addAll(options);
    command.add(input);
    Call call = unit.call();
    return runner.run(
        new Call(
            unit.files().absolute(call.program()),
            command,
            directory,
            call.environment(),
            call.terminal()),
        List.of(),
        scratch,
        NAME);
  }
}
