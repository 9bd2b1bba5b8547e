package dev.once.agent.scan;

import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.invocation.Language;
import dev.once.agent.invocation.Option;
import dev.once.agent.lex.ScanAbandoned;
import dev.once.agent.os.FileStatus;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The directories that headers are looked for in, after each compiler's pruning of duplicates. */
final class SearchPath {
  /** One of them. */
  record Directory(String name, boolean system, FileStatus.Identity identity) {}

  private final List<Directory> directories = new ArrayList<>();
  private final int firstAngled;
  private final Unit unit;
  private final List<Closure.Oddity> oddities;
  private final boolean warnsOfMissing;

  SearchPath(Unit unit, List<Closure.Oddity> oddities) {
    this.unit = unit;
    this.oddities = oddities;
    Invocation invocation = unit.invocation();
    warnsOfMissing =
        invocation.words().stream()
            .anyMatch(word -> word.endsWith("missing-include-dirs") || word.equals("-Weverything"));

    List<Directory> quoted = existing(invocation.values(Effect.QUOTE_DIRECTORY), false);
    List<Directory> angled = existing(invocation.values(Effect.ANGLE_DIRECTORY), false);
    angled.addAll(existing(listedIn("CPATH"), false));
    List<Directory> system = existing(invocation.values(Effect.SYSTEM_DIRECTORY), true);
    system.addAll(
        existing(
            listedIn(
                invocation.language().base() == Language.CXX
                    ? "CPLUS_INCLUDE_PATH"
                    : "C_INCLUDE_PATH"),
            true));
    system.addAll(existing(unit.toolchain().systemDirectories(), true));
    system.addAll(existing(invocation.values(Effect.AFTER_DIRECTORY), true));

    // A directory that is also a system directory keeps its place among those.
    List<Directory> rest = distinct(angled, system);
    rest.addAll(distinct(system, List.of()));
    if (unit.toolchain().isClang()) {
      directories.addAll(distinct(quoted, List.of()));
    } else {
      if (!quoted.isEmpty()
          && !rest.isEmpty()
          && quoted.get(quoted.size() - 1).identity().equals(rest.get(0).identity())) {
        quoted.remove(quoted.size() - 1);
      }
      directories.addAll(distinct(quoted, system));
    }
    firstAngled = directories.size();
    directories.addAll(rest);
  }

  /** First those for quoted names only, then those for all names. */
  List<Directory> directories() {
    return directories;
  }

  int firstAngled() {
    return firstAngled;
  }

  private List<String> listedIn(String variable) {
    return unit.call().environment().nonEmpty(variable).stream()
        .flatMap(list -> Stream.of(list.split(":", -1)))
        .map(name -> name.isEmpty() ? "." : name)
        .toList();
  }

  private List<Directory> existing(List<String> names, boolean system) {
    List<Directory> found = new ArrayList<>();
    for (String name : names) {
      if (name.isEmpty() || name.startsWith("=") || name.startsWith("$SYSROOT")) {
        name = inSysroot(name);
      }
      FileStatus status = unit.files().identity(name);
      if (status.isDirectory()) {
        found.add(new Directory(name, system, status.identity()));
      } else if (status.exists()) {
        throw new ScanAbandoned(name + " is on the search path, but is no readable directory");
      } else if (warnsOfMissing) {
        oddities.add(new Closure.Oddity(name, "missing"));
      }
    }
    return found;
  }

  private String inSysroot(String name) {
    Optional<String> sysroot =
        unit.invocation().all(Effect.TOOLCHAIN_PATH).stream()
            .filter(option -> option.name().contains("sysroot"))
            .map(Option::value)
            .reduce((first, second) -> second);
    if (sysroot.isEmpty() || !name.startsWith("=/")) {
      throw new ScanAbandoned("the search directory \"" + name + "\"");
    }
    return sysroot.get() + name.substring(1);
  }

  private static List<Directory> distinct(List<Directory> candidates, List<Directory> excluded) {
    Set<FileStatus.Identity> seen = new HashSet<>();
    excluded.forEach(directory -> seen.add(directory.identity()));
    List<Directory> kept = new ArrayList<>(candidates);
    kept.removeIf(directory -> !seen.add(directory.identity()));
    return kept;
  }
}
