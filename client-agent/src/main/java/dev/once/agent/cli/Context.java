package dev.once.agent.cli;

import dev.once.agent.cache.CacheDirectory;
import dev.once.agent.daemon.Agent;
import dev.once.agent.daemon.Services;
import dev.once.agent.launcher.Call;
import dev.once.agent.launcher.Runner;
import dev.once.agent.os.Environment;
import dev.once.agent.os.RawText;
import dev.once.agent.settings.Setting;
import dev.once.agent.settings.Settings;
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

  CommandFailure unusable(IOException cause) {
    return new CommandFailure(
        "cannot use the cache directory "
            + RawText.printable(settings().get(Setting.DIR))
            + ": "
            + cause.getMessage());
  }
}
