package dev.once.agent.cli;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.compile.ScanReport;
import dev.once.agent.daemon.Agent;
import dev.once.agent.daemon.Services;
import dev.once.agent.inputs.FileView;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Runner;
import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
import dev.once.agent.toolchain.ProgramSearch;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Optional;

/**
 * Where a command runs: in the agent if there is one, and otherwise in a JVM of its own.
 *
 * @param arguments the command's words, raw
 * @param directory raw
 */
public record Context(
    List<String> arguments,
    Environment environment,
    String directory,
    Services services,
    Optional<Resident> resident,
    OutputStream stdout,
    OutputStream stderr) {
  /** The agent that the command runs in, and the launcher that called it. */
  public record Resident(Agent agent, Call call, Runner runner) {}

  Settings settings() {
    return services.settings().load(environment, directory);
  }

  Resident requireResident() {
    return resident.orElseThrow(() -> new CommandFailure("the agent is not running"));
  }

  CacheDirectory cacheDirectory() {
    String path = settings().get(Setting.DIR);
    try {
      return services.directories().get(path);
    } catch (IOException e) {
      throw unusable(e);
    }
  }

  /** The first program of that name on the caller's PATH that is not a link to us. */
  Optional<String> findCompiler(String name) {
    FileView files = new FileView(directory, services.digests());
    for (String path : ProgramSearch.matches(name, environment, files)) {
      if (RawFiles.realPath(files.absolute(path))
          .filter(real -> !PathNames.baseName(real).equals("once"))
          .isPresent()) {
        return Optional.of(path);
      }
    }
    return Optional.empty();
  }

  /** The command starts with the compiler's path. */
  ScanReport scan(List<String> command, boolean check) throws IOException {
    Resident caller = requireResident();
    Call call = new Call(command.get(0), command, directory, environment, caller.call().terminal());
    return services.compiles().scan(call, settings(), caller.runner(), check);
  }

  CommandFailure unusable(IOException cause) {
    return new CommandFailure(
        "cannot use the cache directory "
            + RawText.printable(settings().get(Setting.DIR))
            + ": "
            + cause.getMessage());
  }
}
