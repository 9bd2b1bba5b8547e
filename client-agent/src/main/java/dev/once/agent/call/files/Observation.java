package dev.once.agent.call.files;

import com.google.protobuf.ByteString;
import dev.once.agent.os.Expectations;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.RawText;
import dev.once.proto.v1.PathObservation;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One fact about one path. */
public final class Observation {
  /** Which part of a status matters. */
  public enum Aspect {
    /** What kind of thing is there, if anything. */
    TYPE,
    /** Which file or directory is there. */
    IDENTITY,
    /** The whole status, which stands for the content. */
    VERSION,
    /** Whether the path's last component is a link, and which. */
    LINK
  }

  private final byte[] path;
  private final int hash;
  private final Aspect aspect;
  private final FileStatus status;

  /** For a file that can be written without a change to its status. */
  private @Nullable BooleanSupplier hasSameContent;

  /** For a missing name: its directory, which lacks it for as long as that holds. */
  private @Nullable Observation lacking;

  /** Made on demand. Threads may race, harmlessly. */
  private volatile byte @Nullable [] expectation;

  /** What {@link Checklists} has last found for it. Threads may race, harmlessly. */
  @Nullable Recheck recheck;

  private Observation(byte[] path, int hash, Aspect aspect, FileStatus status) {
    this.path = path;
    this.hash = hash;
    this.aspect = aspect;
    this.status = status;
  }

  /** Looks at an absolute path. */
  public static Observation make(String path, Aspect aspect) {
    byte[] bytes = RawText.bytes(path);
    return new Observation(
        bytes, path.hashCode(), aspect, FileStatus.of(bytes, aspect != Aspect.LINK));
  }

  public FileStatus status() {
    return status;
  }

  public String path() {
    return RawText.of(path);
  }

  Aspect aspect() {
    return aspect;
  }

  Observation as(Aspect other) {
    return new Observation(path, hash, other, status);
  }

  /** The same, but it also reads the file to see that it holds. */
  Observation withContent(FileDigests digests, ByteString digest) {
    Observation whole = as(aspect);
    whole.hasSameContent = () -> digests.stillHas(this, digest);
    return whole;
  }

  /** The type of a name that is missing from a directory which shows new names. */
  Observation missingFrom(Observation directory) {
    Observation missing = as(Aspect.TYPE);
    missing.lacking = directory;
    return missing;
  }

  /** Like {@link #holds()}, but asks only once about each directory that can answer for it. */
  boolean holds(Map<Observation, Boolean> directories) {
    return (lacking != null && directories.computeIfAbsent(lacking, Observation::holds)) || holds();
  }

  boolean readsContent() {
    return hasSameContent != null;
  }

  public boolean holds() {
    FileStatus now = FileStatus.of(path, aspect != Aspect.LINK);
    return switch (aspect) {
      case TYPE -> now.type() == status.type();
      case IDENTITY ->
          now.type() == status.type()
              && now.inode() == status.inode()
              && now.device() == status.device();
      case VERSION, LINK ->
          now.equals(status) && (hasSameContent == null || hasSameContent.getAsBoolean());
    };
  }

  /** The same for several, none of which reads content, and in few native calls. */
  public static boolean allHold(List<Observation> observations) {
    Expectations batch = new Expectations();
    for (Observation observation : observations) {
      if (!batch.add(observation.expectation())) {
        return false;
      }
    }
    return batch.restHold();
  }

  /** What {@link #holds} checks, for {@link Expectations}. */
  byte[] expectation() {
    byte[] known = expectation;
    if (known == null) {
      int fields =
          switch (aspect) {
            case TYPE -> 0;
            case IDENTITY -> 2;
            case VERSION, LINK -> 5;
          };
      known = Expectations.encode(path, aspect != Aspect.LINK, status, fields);
      expectation = known;
    }
    return known;
  }

  /**
   * Whether any further change would show in the status. A file written just now could be written
   * again within the same tick of its file system's clock.
   */
  public boolean isSettled() {
    return !status.mayHaveChangedSince(System.currentTimeMillis() - 50);
  }

  public PathObservation toProto() {
    return PathObservation.newBuilder()
        .setPath(path())
        .setAspect(aspect.name())
        .setType(status.type().name())
        .addAllStatus(
            List.of(
                status.device(),
                status.inode(),
                status.size(),
                status.modified(),
                status.changed()))
        .build();
  }

  /** Throws an unchecked exception if the message is damaged. */
  public static Observation fromProto(PathObservation stored) {
    FileStatus status =
        new FileStatus(
            FileStatus.Type.valueOf(stored.getType()),
            stored.getStatus(0),
            stored.getStatus(1),
            stored.getStatus(2),
            stored.getStatus(3),
            stored.getStatus(4));
    return new Observation(
        RawText.bytes(stored.getPath()),
        stored.getPath().hashCode(),
        Aspect.valueOf(stored.getAspect()),
        status);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Observation that
        && aspect == that.aspect
        && status.equals(that.status)
        && Arrays.equals(path, that.path);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
