package dev.once.agent.family.gnu;

import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.command.Stage;
import dev.once.agent.call.files.FileDigests;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Driver;
import dev.once.agent.family.Toolchain;
import dev.once.agent.family.ToolchainFiles;
import dev.once.agent.family.Variables;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** GCC's command line, and the programs that answer {@code -###} as GCC does. */
public final class GnuDriver implements Driver {
  /**
   * Allows a target before the name and a version after it, as in aarch64-linux-gnu-g++-12. MPI's
   * wrappers follow.
   */
  public static final Pattern COMPILER_NAME =
      Pattern.compile(
          "(.+-)?(gcc|g\\+\\+|cc|c\\+\\+|clang|clang\\+\\+)(-?[0-9][0-9.]*)?(-posix|-win32)?"
              + "|mpi(g?cc|g?xx|cxx|CC|c\\+\\+)(\\.\\w+)?");

  private final Toolchains toolchains;
  private final Recognition recognition;

  /** A program belongs to the first of the families that recognises its answer. */
  public GnuDriver(List<GnuFamily> families, ToolchainFiles toolchainFiles, FileDigests digests) {
    toolchains = new Toolchains(families, toolchainFiles, digests);
    recognition = new Recognition(COMPILER_NAME, families, toolchainFiles);
  }

  @Override
  public List<String> kinds() {
    return List.of("gcc", "clang");
  }

  /** Any program may turn out to be one. */
  @Override
  public boolean takes(Call call) {
    return true;
  }

  @Override
  public Invocation parse(Call call, OptionHints hints, FileView files) {
    return recognition.parse(call, () -> CommandLineParser.parse(call.arguments(), hints, files));
  }

  @Override
  public Invocation recognise(
      Call call, Invocation invocation, boolean vouched, FileView files, Runner runner) {
    return toolchains.tryUnknownOptions(
        call, recognition.recognise(call, invocation, vouched, files, runner), files, runner);
  }

  @Override
  public Variables variables() {
    return GnuVariables.ALL;
  }

  @Override
  public List<String> spellOutDepfile(Invocation invocation) {
    List<String> options = new ArrayList<>();
    if (invocation.stage() == Stage.OBJECT
        && invocation.output().isPresent()
        && invocation.all(Effect.DEPFILE).stream()
            .anyMatch(option -> !option.has(Effect.PAST_DRIVER))) {
      if (!invocation.has(Effect.DEPFILE_PATH)) {
        options.addAll(List.of("-MF", Destinations.beside(invocation, ".d")));
      }
      if (!invocation.has(Effect.DEPFILE_TARGET)) {
        options.addAll(List.of("-MQ", invocation.output().get()));
      }
    }
    return options;
  }

  @Override
  public Toolchain resolve(Call call, Invocation invocation, FileView files, Runner runner) {
    return toolchains.resolve(call, invocation, files, runner);
  }
}
