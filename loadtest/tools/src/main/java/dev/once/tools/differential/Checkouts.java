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

  Checkouts(String first) {
    current = first;
  }

  /** The path from the top of a name in the current checkout. */
  String locate(String name) {
    return Path.of(current, name).normalize().toString();
  }

  /** As {@link #locate}, but by the way that the user came. */
  String reach(String name) {
    return aliased && !name.startsWith("..")
        ? Path.of(current).resolveSibling(ALIAS).resolve(name).normalize().toString()
        : locate(name);
  }

  /** Fills in the places that the grammar leaves open, for a command run in this directory. */
  String place(String text, String directory) {
    String up = Path.of(locate(directory)).relativize(Path.of(current)).toString();
    return text.replace("%UP%", up.isEmpty() ? "" : up + "/")
        .replace("%HERE%", Script.TOP + "/" + reach(""))
        .replace("%BESIDE%", Script.TOP + "/" + locate(".."))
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
    operations.add(new Operation.Move(current, checkout));
    onDisk.keySet().removeIf(name -> name.startsWith(checkout + "/"));
    for (String name : List.copyOf(onDisk.keySet())) {
      if (name.startsWith(current + "/")) {
        String moved = checkout + name.substring(current.length());
        onDisk.put(moved, renamed(onDisk.remove(name), moved));
      }
    }
    current = checkout;
  }

  private static Operation renamed(Operation made, String name) {
    if (made instanceof Operation.Write write) {
      return new Operation.Write(name, write.frame(), write.fragments());
    }
    return made instanceof Operation.Link link
        ? new Operation.Link(name, link.target(), link.hard())
        : new Operation.Bulk(name);
  }

  /** Returns the files that it wrote. */
  List<String> update(Map<String, Entry> files, String directory) {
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
          Operation make = entry.at(name, text -> place(text, directory));
          Operation before = onDisk.put(name, make);
          if (!make.equals(before)) {
            if (before instanceof Operation.Link) {
              operations.add(new Operation.Delete(name));
            }
            (make instanceof Operation.Link ? links : operations).add(make);
            written.add(name);
          }
        });
    // A hard link needs its target first.
    operations.addAll(links);
    return written;
  }
}
