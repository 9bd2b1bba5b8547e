package dev.once.agent.family.gnu;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import java.util.List;
import java.util.Set;

/** The files that options name, where their content does not tell all that they do. */
public final class NamedFiles {
  private NamedFiles() {}

  /** The call as it is to be keyed. Throws {@link Bypass} if it cannot be. */
  public static Invocation review(Invocation invocation, OptionHints hints, FileView files) {
    // The key has the files that the preprocessor names, so those must be the ones that it reads.
    for (String overlay : invocation.values(Effect.REMAPS_FILES)) {
      if (!files.type(overlay).isFile()
          || RawText.of(files.file(overlay).read()).contains("use-external-name")) {
        throw new Bypass(
            Reason.UNSUPPORTED_OPTION, overlay + " may hide the real names of files", Remedy.NONE);
      }
    }
    return trustingListedPlugins(invocation, hints, files);
  }

  /** The user has listed what such a plugin reads, so its compile need not be traced. */
  private static Invocation trustingListedPlugins(
      Invocation invocation, OptionHints hints, FileView files) {
    List<String> plugins = invocation.values(Effect.PLUGIN);
    if (plugins.isEmpty() || !plugins.stream().allMatch(path -> isListed(path, hints, files))) {
      return invocation;
    }
    return invocation.withEachOption(
        option ->
            option.has(Effect.PLUGIN)
                ? option.withEffects(
                    Set.of(Effect.READS_FILE, Effect.BEYOND_SCANNER, Effect.EMBEDS_COMMAND))
                : option.has(Effect.PLUGIN_ARGUMENT)
                    ? option.withEffects(Set.of(Effect.BEYOND_SCANNER))
                    : option);
  }

  /** The loader looks elsewhere for a name without a slash. */
  private static boolean isListed(String plugin, OptionHints hints, FileView files) {
    if (hints.extraFiles().isEmpty() || !plugin.contains("/")) {
      return false;
    }
    FileStatus file = files.identity(plugin);
    return file.isFile()
        && hints.extraFiles().stream()
            .anyMatch(path -> files.identity(path).identity().equals(file.identity()));
  }
}
