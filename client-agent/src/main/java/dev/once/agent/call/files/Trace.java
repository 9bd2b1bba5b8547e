package dev.once.agent.call.files;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a program did under the tracer. {@code records.h} has the format. */
public record Trace(List<Access> all) {
  public static final String TRACER =
      RawText.fromUnicode(System.getProperty("java.library.path") + "/once-lookups");

  /** What was done. Of the first five, each says more of a path than the one before. */
  public enum Kind {
    ABSENT('a'),
    PRESENT('p'),
    LISTED('l'),
    READ('r'),
    RUN('x'),
    WRITTEN('w'),
    DELETED('d'),
    /** Its mode or its time was set. */
    ALTERED('m'),
    READ_AS_LINK('k'),
    /** It was mapped as code. The path is the real one. */
    LOADED('e'),
    CONNECTED('c'),
    ASKED_MACHINE('h'),
    /** The text of a temporary file stands in place of the path. */
    TEMPORARY('t');

    private final char letter;

    Kind(char letter) {
      this.letter = letter;
    }
  }

  /**
   * One record.
   *
   * @param stamp the inode and the change time that the tracer saw, or nothing
   * @param program the real path of the one that asked, or nothing in the list of a probe
   * @param absolute whether it read the file by an absolute name
   */
  public record Access(Kind kind, String stamp, String path, String program, boolean absolute) {
    public Access as(Kind other) {
      return new Access(other, stamp, path, program, absolute);
    }

    /** Whether this is the status that the tracer saw. Of a directory, only the inode counts. */
    public boolean saw(FileStatus status) {
      return switch (status.type()) {
        case ABSENT -> kind == Kind.ABSENT;
        case INACCESSIBLE -> kind != Kind.ABSENT && stamp.isEmpty();
        case DIRECTORY -> stamp.startsWith(status.inode() + ":");
        default -> stamp.equals(status.inode() + ":" + status.changed());
      };
    }
  }

  /** Empty if the list is not whole, as where one process may not trace another. */
  public static Optional<Trace> parse(byte[] records) {
    String text = RawText.of(records);
    if (!text.endsWith("\0\0")) {
      return Optional.empty();
    }
    Map<Character, Kind> kinds = Maps.uniqueIndex(EnumSet.allOf(Kind.class), kind -> kind.letter);
    List<Access> all = new ArrayList<>();
    String program = "";
    for (String record : Splitter.on('\0').omitEmptyStrings().split(text)) {
      if (record.startsWith("b ")) {
        program = record.substring(2);
        continue;
      }
      int space = record.indexOf(' ');
      boolean absolute = record.charAt(0) == 'R';
      Kind kind = absolute ? Kind.READ : kinds.get(record.charAt(0));
      if (kind == null || space < 0) {
        return Optional.empty();
      }
      all.add(
          new Access(
              kind, record.substring(1, space), record.substring(space + 1), program, absolute));
    }
    return Optional.of(new Trace(all));
  }

  public List<String> of(Kind kind) {
    return all.stream().filter(access -> access.kind() == kind).map(Access::path).toList();
  }

  /** One missing directory answers for all below it, which shortens what a hit must check. */
  public static String outermostAbsent(String path) {
    String parent = PathNames.parent(path);
    return FileStatus.of(parent).exists() ? path : outermostAbsent(parent);
  }
}
