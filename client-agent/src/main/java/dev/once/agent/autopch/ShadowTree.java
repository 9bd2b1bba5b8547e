package dev.once.agent.autopch;

import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A working directory in which relative paths lead to the same files as in a caller's, and in which
 * the directory of the caller's source is ours to add to. It consists of links.
 */
final class ShadowTree {
  private static final String LEVEL = "/once-shadow";

  private final String original;
  private final String directory;

  /** The directories that are no links. Nothing is ever created anywhere else. */
  private final Set<String> own = new HashSet<>();

  /**
   * @param sourceDirectory a relative path
   * @param paths the relative paths that must lead to the caller's files
   */
  ShadowTree(String top, String original, String sourceDirectory, List<String> paths)
      throws IOException {
    this.original = original;
    long depth =
        Stream.concat(Stream.of(sourceDirectory), paths.stream())
            .mapToLong(path -> partsOf(path).stream().filter(".."::equals).count())
            .max()
            .orElse(0);
    String here = top;
    for (int level = 0; level <= depth; level++) {
      here += LEVEL;
      own.add(here);
    }
    directory = here;
    RawFiles.createDirectories(directory);
    for (String part : partsOf(sourceDirectory)) {
      here = step(here, part);
      own.add(here);
      RawFiles.createDirectories(here);
    }
    for (String path : paths) {
      link(path);
    }
  }

  String directory() {
    return directory;
  }

  private void link(String path) throws IOException {
    String here = directory;
    String target = original;
    for (String part : partsOf(path)) {
      here = step(here, part);
      target = PathNames.resolve(target, part);
      if (!own.contains(here)) {
        if (!FileStatus.ofLink(here).exists() && FileStatus.of(target).exists()) {
          RawFiles.createLink(here, target);
        }
        return;
      }
    }
  }

  private static String step(String from, String part) {
    return part.equals("..") ? PathNames.parent(from) : from + "/" + part;
  }

  private static List<String> partsOf(String path) {
    return Stream.of(path.split("/", -1))
        .filter(part -> !part.isEmpty() && !part.equals("."))
        .toList();
  }
}
