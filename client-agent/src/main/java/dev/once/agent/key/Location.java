package dev.once.agent.key;

import dev.once.agent.call.Call;
import dev.once.agent.call.files.FileView;
import dev.once.agent.os.PathNames;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Where a compile takes place: its directories, and which of them its key has come to mention. */
public final class Location {
  /** Bazel's {@code $PWD}. It is right for every process, but leads the agent to its own. */
  public static final String OWN_DIRECTORY = "/proc/self/cwd";

  /** In place of a tag, for a path outside every root. */
  static final char NO_ROOT = '-';

  private final List<Root> roots;
  private final String logicalDirectory;
  private final String physicalDirectory;
  private final Set<Root> mentioned = new HashSet<>();
  private final Set<String> keyedInFull = new HashSet<>();

  /** The roots come longest first. */
  public Location(List<Root> roots, String logicalDirectory, String physicalDirectory) {
    this.roots = roots;
    this.logicalDirectory = logicalDirectory;
    this.physicalDirectory = physicalDirectory;
  }

  /** Compilers prefer {@code $PWD}, links and all, if it is where they are. */
  public static String logicalDirectory(Call call, FileView files) {
    return call.environment()
        .get("PWD")
        .filter(PathNames::isAbsolute)
        .filter(
            path ->
                path.equals(call.directory())
                    || path.equals(OWN_DIRECTORY)
                    || files
                        .identity(path)
                        .identity()
                        .equals(files.identity(call.directory()).identity()))
        .orElse(call.directory());
  }

  Location copy() {
    return new Location(roots, logicalDirectory, physicalDirectory);
  }

  public List<Root> roots() {
    return roots;
  }

  String logicalDirectory() {
    return logicalDirectory;
  }

  List<String> directories() {
    return List.of(logicalDirectory, physicalDirectory);
  }

  /** A path as keys hold it. Its root now counts as mentioned. */
  String portable(String path) {
    Root root = rootOf(path);
    if (root != null) {
      mentioned.add(root);
    }
    return tagged(path, root);
  }

  /** The innermost that the path lies in. */
  @Nullable Root rootOf(String path) {
    for (Root root : roots) {
      if (root.contains(path)) {
        return root;
      }
    }
    return null;
  }

  static String tagged(String path, @Nullable Root root) {
    return root == null ? NO_ROOT + path : root.tag() + path.substring(root.path().length());
  }

  /**
   * The roots that tags have stood for so far, the longest first. No other can reach the compiler.
   */
  public List<Root> mentionedRoots() {
    return roots.stream().filter(mentioned::contains).toList();
  }

  /** Whether a file is the project's own, as opposed to the machine's or a sysroot's. */
  boolean isOfProject(String path) {
    for (Root root : roots) {
      if (root.tag() != Root.SYSROOT && root.contains(path)) {
        return true;
      }
    }
    return !PathNames.isAbsolute(path);
  }

  /** For keys that were made elsewhere, with the same roots. */
  public void mention(String tags) {
    roots.stream().filter(root -> tags.indexOf(root.tag()) >= 0).forEach(mentioned::add);
  }

  /** In an order that does not depend on the checkout. */
  List<Root> mentionedRootsByTag() {
    return mentioned.stream().sorted(Comparator.comparing(Root::tag)).toList();
  }

  /** Every key now holds this path as it is, so an output may show it. */
  void noteKeyed(String path) {
    keyedInFull.add(path);
  }

  boolean isKeyed(String directory) {
    return keyedInFull.contains(directory) || keyedInFull.contains(directory + "/");
  }
}
