package dev.once.agent.scan;

import dev.once.agent.inputs.FileView;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.launcher.Call;
import dev.once.agent.toolchain.Toolchain;
import java.util.List;
import java.util.Optional;

/**
 * One compile, with the files as it sees them.
 *
 * @param forcedIncludes the files that are read before the source, in order
 */
public record Unit(
    Call call,
    Invocation invocation,
    Toolchain toolchain,
    List<String> forcedIncludes,
    PchSources pchSources,
    FileView files) {
  /** Knows what a GCC PCH was made from, for builds that leave no header beside it. */
  public interface PchSources {
    Optional<String> sourceOf(String pch, FileView files);
  }

  public Unit withFiles(FileView other) {
    return new Unit(call, invocation, toolchain, forcedIncludes, pchSources, other);
  }
}
