package dev.once.tools.differential;

import static dev.once.tools.differential.Script.path;
import static dev.once.tools.differential.Script.quote;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One event of a history. Each can be done directly, which is fast, or written as shell. Each must
 * make sense whatever the shrinker has taken away before it. Paths are relative to the top.
 */
public interface Operation {
  void apply(Replay replay) throws IOException;

  String shell();

  /** The pieces that the shrinker may take out, from all operations at once. */
  default Stream<String> parts() {
    return Stream.empty();
  }

  default Operation without(Set<String> parts) {
    return this;
  }

  static List<String> except(List<String> all, Set<String> parts) {
    return all.stream().filter(part -> !parts.contains(part)).toList();
  }

  private static Path vacate(Path file) throws IOException {
    Files.createDirectories(file.getParent());
    if (Files.exists(file, NOFOLLOW_LINKS)) {
      Scratch.delete(file);
    }
    return file;
  }

  /**
   * Writes a file in place, so that hard links to it change too.
   *
   * @param frame text around the fragments, such as an include guard
   */
  record Write(String name, String frame, List<String> fragments) implements Operation {
    static final String BODY = "%BODY%";

    private String text() {
      return frame.replace(BODY, String.join("\n", fragments)) + "\n";
    }

    @Override
    public void apply(Replay replay) throws IOException {
      Path file = replay.resolve(name);
      if (!Files.isRegularFile(file, NOFOLLOW_LINKS)) {
        vacate(file);
      }
      Files.writeString(file, replay.expand(text()) + replay.saltFor(name));
      if (frame.startsWith("#!")) {
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
      }
    }

    @Override
    public String shell() {
      String write = "put " + path(name) + " " + quote(text());
      return frame.startsWith("#!") ? write + "; chmod 755 " + path(name) : write;
    }

    @Override
    public Stream<String> parts() {
      boolean fixed = frame.equals(BODY) || frame.startsWith("#!");
      return Stream.concat(fixed ? Stream.empty() : Stream.of(frame), fragments.stream());
    }

    @Override
    public Operation without(Set<String> parts) {
      return new Write(name, parts.contains(frame) ? BODY : frame, except(fragments, parts));
    }
  }

  /** A header that is big enough for an automatic PCH, yet parses in no time. */
  record Bulk(String name) implements Operation {
    private static final int LINES = 170;
    private static final String LINE = "extern int bulk%01000d;\n";
    private static final String TEXT =
        IntStream.rangeClosed(1, LINES)
            .mapToObj(number -> LINE.formatted(number))
            .collect(Collectors.joining("", "#ifndef BULK\n#define BULK\n", "#endif\n"));

    @Override
    public void apply(Replay replay) throws IOException {
      Files.writeString(vacate(replay.resolve(name)), TEXT);
    }

    @Override
    public String shell() {
      return "put %s \"$(printf '#ifndef BULK\\n#define BULK\\n'; printf '%s' $(seq %d))\"$'\\n#endif\\n'"
          .formatted(path(name), LINE.replace("\n", "\\n"), LINES);
    }
  }

  /**
   * Makes an input of links with the bare tools. A failure shows in the links that need it.
   *
   * @param compiler with its options
   */
  record Build(String name, String compiler, String recipe) implements Operation {
    @Override
    public void apply(Replay replay) throws IOException {
      vacate(replay.resolve(name));
      replay.runShell(Script.resource("recipes.sh") + shell());
    }

    @Override
    public String shell() {
      return "build " + path(name) + " " + quote(compiler) + " " + quote(recipe);
    }
  }

  record Link(String name, String target, boolean hard) implements Operation {
    @Override
    public void apply(Replay replay) throws IOException {
      Path link = vacate(replay.resolve(name));
      if (!hard) {
        Files.createSymbolicLink(link, Path.of(replay.expand(target)));
      } else if (Files.isRegularFile(Path.of(replay.expand(target)), NOFOLLOW_LINKS)) {
        Files.createLink(link, Path.of(replay.expand(target)));
      }
    }

    @Override
    public String shell() {
      return "vacate %s; ln %s %1$s".formatted(path(name), (hard ? "" : "-s ") + quote(target));
    }
  }

  /** Deletes a file, and its directory if that is then empty. */
  record Delete(String name) implements Operation {
    @Override
    public void apply(Replay replay) throws IOException {
      Path directory = vacate(replay.resolve(name)).getParent();
      try (Stream<Path> others = Files.list(directory)) {
        if (others.findAny().isEmpty()) {
          Files.delete(directory);
        }
      }
    }

    @Override
    public String shell() {
      return "remove " + path(name);
    }
  }

  record Move(String from, String to) implements Operation {
    @Override
    public void apply(Replay replay) throws IOException {
      Files.move(Files.createDirectories(replay.resolve(from)), vacate(replay.resolve(to)));
    }

    @Override
    public String shell() {
      return "mkdir -p %s; vacate %s; mv %1$s %2$s".formatted(path(from), path(to));
    }
  }

  record Touch(List<String> names, long second) implements Operation {
    @Override
    public void apply(Replay replay) throws IOException {
      for (String name : names) {
        if (Files.exists(replay.resolve(name))) {
          Files.setLastModifiedTime(
              replay.resolve(name), FileTime.from(Instant.ofEpochSecond(second)));
        }
      }
    }

    @Override
    public String shell() {
      return names.stream()
          .map(Script::path)
          .collect(Collectors.joining(" ", "touch -c -d @" + second + " ", ""));
    }
  }

  /** Lets files grow old enough for the agent to trust their status. */
  record Pause() implements Operation {
    @Override
    public void apply(Replay replay) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(60));
    }

    @Override
    public String shell() {
      return "sleep 0.06";
    }
  }

  /** One of Once's own commands. */
  record Command(int machine, List<String> words) implements Operation {
    @Override
    public void apply(Replay replay) throws IOException {
      replay.site.machine(machine).command(words);
    }

    @Override
    public String shell() {
      return "on " + machine + " \"$ONCE\" " + String.join(" ", words) + " >/dev/null";
    }
  }
}
