package dev.once.tools.differential;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** Knows what is on disk, and records the operations that bring a checkout up to date. */
final class Checkouts {
  private static final String ALIAS = "alias";

  final List<Operation> operations = new ArrayList<>();

  private final Map<String, Operation> onDisk = new TreeMap<>();
  private final Set<String> everNamed = new TreeSet<>();
  private String current;
  private boolean aliased;

  /** The working directory, from the checkout. */
  private String directory = ".";

  /** From the top, or from the checkout if it starts with "..". */
  private String dependency = "packages/dep/include";

  Checkouts(String first) {
    current = first;
  }

  /** The path from the top of a name in the current checkout. */
  String locate(String name) {
    String path = name.replace(Project.BUILD, directory).replace(Project.DEPENDENCY, dependency);
    boolean fromTop = name.startsWith(Project.DEPENDENCY) && !path.startsWith("..");
    return Path.of(fromTop ? "" : current, path).normalize().toString();
  }

  /** As {@link #locate}, but by the way that the user came. */
  String reach(String name) {
    return aliased && !name.startsWith("..")
        ? Path.of(current).resolveSibling(ALIAS).resolve(name).normalize().toString()
        : locate(name);
  }

  /** Fills in the places that the grammar leaves open. */
  String place(String text) {
    String up = Path.of(locate(directory)).relativize(Path.of(current)).toString();
    return text.replace("%UP%", up.isEmpty() ? "" : up + "/")
        .replace("%HERE%", Script.TOP + "/" + reach(""))
        .replace("%BESIDE%", Script.TOP + "/" + locate(".."))
        .replace(Project.DEPENDENCY, Script.TOP + "/" + locate(Project.DEPENDENCY))
        .replace("%SPACE%", " ")
        .replace("%CWD%", Script.TOP + "/" + reach(directory));
  }

  boolean isAt(String checkout) {
    return current.equals(checkout);
  }

  /** Leaves the last checkout as it is. */
  void switchTo(String checkout, boolean throughLink) {
    current = checkout;
    aliased = throughLink;
  }

  void moveTo(String checkout) {
    move(current, checkout);
    current = checkout;
  }

  void workIn(String newDirectory) {
    directory = newDirectory;
  }

  /** The next update writes its files there, unless they are moved. */
  void findDependencyAt(String newDependency) {
    dependency = newDependency;
  }

  /** Both are paths from the top. Nothing happens if one holds the other. */
  void move(String from, String to) {
    if (Path.of(from).startsWith(to) || Path.of(to).startsWith(from)) {
      return;
    }
    operations.add(new Operation.Move(from, to));
    onDisk.keySet().removeIf(name -> name.startsWith(to + "/"));
    for (String name : List.copyOf(onDisk.keySet())) {
      if (name.startsWith(from + "/")) {
        String moved = to + name.substring(from.length());
        onDisk.put(moved, renamed(onDisk.remove(name), moved));
      }
    }
  }

  private static Operation renamed(Operation made, String name) {
    if (made instanceof Operation.Write write) {
      return new Operation.Write(name, write.frame(), write.fragments());
    }
    if (made instanceof Operation.Build build) {
      return new Operation.Build(name, build.compiler(), build.recipe());
    }
    return made instanceof Operation.Link link
        ? new Operation.Link(name, link.target(), link.hard())
        : new Operation.Bulk(name);
  }

  /** Returns the files that it wrote. */
  List<String> update(Map<String, Entry> files) {
    everNamed.addAll(files.keySet());
    for (String name : everNamed) {
      if (!files.containsKey(name) && onDisk.remove(locate(name)) != null) {
        operations.add(new Operation.Delete(locate(name)));
      }
    }
    Map<String, Entry> wanted = new TreeMap<>();
    files.forEach((name, entry) -> wanted.put(locate(name), entry));
    wanted.put(locate(directory + "/obj/.keep"), new Entry.Marker());
    if (aliased) {
      wanted.put(reach(""), new Entry.Link(Script.TOP + "/" + current, false));
    }
    List<String> written = new ArrayList<>();
    List<Operation> links = new ArrayList<>();
    wanted.forEach(
        (name, entry) -> {
          Operation make = entry.at(name, this::place);
          Operation before = onDisk.put(name, make);
          if (!make.equals(before)) {
            if (before instanceof Operation.Link) {
              operations.add(new Operation.Delete(name));
            }
            (make instanceof Operation.Link || name.endsWith(".a") ? links : operations).add(make);
            written.add(name);
          }
        });
    // A hard link needs its target first, and a thin archive its member.
    operations.addAll(links);
    return written;
  }
}
