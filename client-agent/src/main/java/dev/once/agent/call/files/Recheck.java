package dev.once.agent.call.files;

import dev.once.agent.os.Expectations;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.HeldFiles;
import dev.once.agent.os.RawText;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * An observation that is checked again and again, and the quickest way that is known to do so.
 * While its folder is unchanged, a missing name is still missing, and any other still leads to the
 * same file. That file's own status is asked for every time.
 */
final class Recheck {
  /** A unit's own source is not worth a descriptor. */
  private static final int USES_BEFORE_HOLDING = 4;

  /** The expectation that will do during a period, or null if nothing is left to check. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared, and never changed.
  private record Shortcut(Folder.Period period, byte @Nullable [] expectation) {}

  final Folder folder;

  /** Set once it is no longer the one that all checklists share. */
  volatile boolean retired;

  private final Observation observation;

  /** The folder's entry that the path goes through. */
  private final String entry;

  private volatile @Nullable Shortcut shortcut;

  /** Threads may race, harmlessly. */
  private int uses;

  Recheck(Observation observation, Folder folder, String entry) {
    this.observation = observation;
    this.folder = folder;
    this.entry = entry;
  }

  /** What has to be checked, given that the folder has just been seen in that period. */
  @SuppressWarnings("ReferenceEquality") // See Period.
  byte @Nullable [] expectationIn(Folder.@Nullable Period period, HeldFiles files) {
    Shortcut known = shortcut;
    if (known != null && known.period() == period) {
      return known.expectation();
    }
    if (period != null && (!observation.status().exists() || ++uses >= USES_BEFORE_HOLDING)) {
      uses = 0;
      byte[] quickest = findQuickest(files);
      // The name was looked at between two looks at the period, and so within it.
      if (period.directory().holds()) {
        shortcut = new Shortcut(period, quickest);
      }
    }
    return observation.expectation();
  }

  private byte @Nullable [] findQuickest(HeldFiles files) {
    byte[] byPath = observation.expectation();
    if (!observation.status().exists()) {
      // A link's target could appear without a change to the directory.
      return entry.endsWith("/") || FileStatus.ofLink(entry).exists() ? byPath : null;
    }
    OptionalInt held = files.hold(RawText.bytes(entry), observation.status());
    return held.isPresent() ? Expectations.throughDescriptor(byPath, held.getAsInt()) : byPath;
  }
}
