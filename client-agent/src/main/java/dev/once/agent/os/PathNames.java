package dev.once.agent.os;

import java.util.ArrayDeque;
import java.util.Deque;

/** The spelling of paths. Nothing here looks at the disk. */
public final class PathNames {
  /**
   * A {@code $PWD} that holds in any checkout. It is right for every process, but leads the agent
   * to its own.
   */
  public static final String OWN_DIRECTORY = "/proc/self/cwd";

  private PathNames() {}

  public static boolean isFromOwnDirectory(String path) {
    return isWithin(path, OWN_DIRECTORY);
  }

  /** What a name leads to for a process in that directory. */
  public static String seenFrom(String directory, String name) {
    return isFromOwnDirectory(name)
        ? directory + name.substring(OWN_DIRECTORY.length())
        : resolve(directory, name);
  }

  public static boolean isAbsolute(String path) {
    return path.startsWith("/");
  }

  /** Joins as compilers do, tidying nothing. An absolute name stands alone. */
  public static String resolve(String directory, String name) {
    if (isAbsolute(name)) {
      return name;
    }
    return directory.isEmpty() || directory.endsWith("/")
        ? directory.concat(name)
        : directory + "/" + name;
  }

  /** Everything up to and including the last slash. */
  public static String directoryPrefix(String path) {
    return path.substring(0, path.lastIndexOf('/') + 1);
  }

  /** Of an absolute path. The root is its own parent. */
  public static String parent(String path) {
    return path.substring(0, Math.max(1, path.lastIndexOf('/')));
  }

  public static String baseName(String path) {
    return path.substring(path.lastIndexOf('/') + 1);
  }

  /** With its dot, or empty. */
  public static String extension(String path) {
    int dot = path.lastIndexOf('.');
    return dot > path.lastIndexOf('/') ? path.substring(dot) : "";
  }

  public static String withExtension(String path, String extension) {
    return path.substring(0, path.length() - extension(path).length()) + extension;
  }

  /** Whether {@code path} is spelt as {@code directory} or as something under it. */
  public static boolean isWithin(String path, String directory) {
    return path.startsWith(directory)
        && (path.length() == directory.length()
            || directory.endsWith("/")
            || path.charAt(directory.length()) == '/');
  }

  /** Removes ".", ".." and doubled slashes from an absolute path. Links can make that untrue. */
  public static String tidy(String path) {
    if (isAbsolute(path) && !path.endsWith("/") && !path.contains("/.") && !path.contains("//")) {
      return path;
    }
    Deque<String> parts = new ArrayDeque<>();
    for (String part : path.split("/", -1)) {
      if (part.equals("..")) {
        parts.pollLast();
      } else if (!part.isEmpty() && !part.equals(".")) {
        parts.add(part);
      }
    }
    return "/" + String.join("/", parts);
  }
}
