package dev.once.agent.call.files;

import dev.once.agent.os.Environment;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds a program as {@code execvp} does. */
public final class ProgramSearch {
  private ProgramSearch() {}

  /** Every file of that name on the caller's PATH, in order. Each is looked at only on demand. */
  public static Iterable<String> matches(String name, Environment environment, FileView files) {
    List<String> candidates =
        name.contains("/")
            ? List.of(name)
            : Stream.of(environment.get("PATH").orElse("/bin:/usr/bin").split(":", -1))
                .map(directory -> PathNames.resolve(directory.isEmpty() ? "." : directory, name))
                .toList();
    return () ->
        candidates.stream()
            .filter(
                path ->
                    files.version(path).status().isFile()
                        && RawFiles.isExecutable(files.absolute(path)))
            .iterator();
  }

  public static Optional<String> find(String name, Environment environment, FileView files) {
    Iterator<String> matches = matches(name, environment, files).iterator();
    return matches.hasNext() ? Optional.of(matches.next()) : Optional.empty();
  }
}
