package dev.once.agent.insight.explain;

import com.google.common.base.Suppliers;
import dev.once.agent.key.Root;
import dev.once.agent.key.RootFinder;
import dev.once.agent.key.Roots;
import dev.once.agent.os.PathNames;
import dev.once.agent.os.RawText;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Gives files the names that people know them by, which are the same in every checkout. */
public final class FileNames {
  private static final String BUILD = "<build>";
  private static final Pattern LINKED =
      Pattern.compile("(?s)<build>/\\.once-roots/(?:(source)|\\w+)/(.*)");

  private final Roots roots;
  private final String directory;
  private final String source;
  private final String build;

  /** Otherwise the build root is only where a recursive make happens to be. */
  private final Supplier<Boolean> isBuildDirectory;

  /** The directory is the working one, and stands for the checkout if there are no roots. Raw. */
  public FileNames(Roots roots, String directory) {
    this.roots = roots;
    this.directory = directory;
    source = roots.all().isEmpty() ? directory : roots.pathOf(Root.SOURCE);
    build = roots.pathOf(Root.BUILD);
    isBuildDirectory = Suppliers.memoize(() -> RootFinder.isBuildDirectory(build));
  }

  /** Of a raw path, which may be a portable one. */
  public String of(String path) {
    if (PathNames.isAbsolute(path)
        && !path.contains("/.")
        && !liesIn(path, source)
        && !liesIn(path, build)) {
      return RawText.printable(path);
    }
    String absolute =
        PathNames.tidy(PathNames.resolve(directory, roots.restore(path).orElse(path)));
    if (liesIn(absolute, build)
        && (!liesIn(absolute, source)
            || (build.length() > source.length() && isBuildDirectory.get()))) {
      String name = BUILD + absolute.substring(build.length());
      Matcher linked = LINKED.matcher(name);
      return RawText.printable(
          !linked.matches()
              ? name
              : (linked.group(1) == null ? "<dependency>/" : "") + linked.group(2));
    }
    return RawText.printable(
        liesIn(absolute, source)
            ? absolute.substring(source.length() + 1)
            : Roots.named(roots.portable(absolute)));
  }

  private static boolean liesIn(String path, String root) {
    return !root.isEmpty()
        && path.length() > root.length()
        && PathNames.isWithin(path, root)
        && !root.equals("/");
  }

  /** Whether a name is of a file outside all roots, such as a system header. */
  static boolean isOfMachine(String name) {
    return name.startsWith("/");
  }

  /** Whether it is of a file in the checkout or its build directory. */
  static boolean isOfProject(String name) {
    return !isOfMachine(name) && (!name.startsWith("<") || name.startsWith(BUILD));
  }
}
