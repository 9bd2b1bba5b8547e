package dev.once.agent.family.clang;

import dev.once.agent.call.Bypass;
import dev.once.agent.call.Reason;
import dev.once.agent.call.Remedy;
import dev.once.agent.call.files.Observation;
import dev.once.agent.call.launcher.Launcher;
import dev.once.agent.family.PrimaryOutput;
import dev.once.agent.family.Unit;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A PCH that is made without its files' times, and gets them once it has been stored. {@link
 * ClangPch} gives the reason.
 *
 * @param path absolute
 */
record TimedPch(String path, PchTimes stamps) implements PrimaryOutput {
  @Override
  public Making prepare(Unit unit) {
    Map<FileStatus.Identity, Long> times = timesOfInputs(unit);
    return new Making(ClangPch.WITHOUT_TIMES, launcher -> addTimes(times, unit, launcher));
  }

  /** Taken before the compile, so that a header edited during it makes the PCH stale. */
  private static Map<FileStatus.Identity, Long> timesOfInputs(Unit unit) {
    Map<FileStatus.Identity, Long> times = new HashMap<>();
    for (Observation observation : unit.files().observations()) {
      if (observation.status().isFile()) {
        if (!ClangPch.canRecord(observation.status().modifiedSeconds())) {
          throw new Bypass(
              Reason.TIME, observation.path() + " has a time outside 1970 to 2038", Remedy.NONE);
        }
        times.put(observation.status().identity(), observation.status().modifiedSeconds());
      }
    }
    return times;
  }

  private void addTimes(Map<FileStatus.Identity, Long> times, Unit unit, Launcher launcher) {
    try {
      // A file that was replaced meanwhile gets a time that it cannot have.
      ClangPch.setTimesIn(path, input -> times.getOrDefault(stamps.statusOf(input).identity(), 1L));
    } catch (IOException e) {
      // Clang would not notice when it is stale, so it is made again as the caller asked.
      if (!launcher
          .ask(unit.call().program(), unit.call().arguments(), List.of(), "")
          .succeeded()) {
        launcher.warn(
            RawText.printable(path)
                + " lacks its files' times, so Clang may not notice when it is stale: "
                + e.getMessage());
      }
    }
  }
}
