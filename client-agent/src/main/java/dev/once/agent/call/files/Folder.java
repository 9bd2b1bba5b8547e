package dev.once.agent.call.files;

import dev.once.agent.os.RawFiles;
import org.jspecify.annotations.Nullable;

/** A directory, whose status can answer for which file each of its names leads to, if any. */
final class Folder {
  /**
   * A stretch of time in which no name has changed. Each is a new object, and is compared as one.
   *
   * @param vouches whether a change of a name is sure to end it
   */
  record Period(Observation directory, int epoch, boolean vouches) {}

  private final String path;
  private volatile @Nullable Period latest;

  Folder(String path) {
    this.path = path;
  }

  /** The one that it is in now, or null if its status says too little. */
  @Nullable Period look(int epoch) {
    Period period = latest;
    if (period == null || period.epoch() != epoch || !period.directory().holds()) {
      Observation now = Observation.make(path, Observation.Aspect.VERSION);
      if (!now.isSettled()) {
        latest = null;
        return null;
      }
      period = new Period(now, epoch, now.status().isDirectory() && RawFiles.showsNewNames(path));
      latest = period;
    }
    return period.vouches() ? period : null;
  }
}
