package dev.once.agent.call.files;

import dev.once.agent.os.Environment;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Knows a checkout by what its version control leaves at its root. */
public final class Checkouts {
  private static final List<String> OTHER_MARKS = List.of(".hg", ".svn", ".jj");

  private Checkouts() {}

  /** A submodule is a part of the checkout around it. */
  public static boolean isRoot(String directory) {
    FileStatus git = FileStatus.of(directory + "/.git");
    return git.isDirectory()
        || (git.isFile() && !isSubmodule(directory + "/.git"))
        || OTHER_MARKS.stream().anyMatch(name -> FileStatus.of(directory + "/" + name).exists());
  }

  /**
   * The root of the one that a directory lies in. A home directory under version control is none.
   */
  public static Optional<String> around(String directory, Environment environment) {
    String home = environment.get("HOME").orElse("/");
    return Stream.iterate(
            directory,
            path -> PathNames.isAbsolute(path) && !path.equals("/") && !path.equals(home),
            PathNames::parent)
        .filter(Checkouts::isRoot)
        .findFirst();
  }

  private static boolean isSubmodule(String gitFile) {
    try {
      return RawText.of(RawFiles.read(gitFile, 8192)).contains("/modules/");
    } catch (IOException e) {
      return false;
    }
  }
}
