package dev.once.tools.fleet;

import dev.once.tools.fleet.Configuration.Choice;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * One thing that the generator has made differ between two compiles of a unit, and that can cause a
 * miss. So a path is one only if both results hold it, a header only if the unit reads it, and a
 * comment only if the object shows it or nothing else differs.
 *
 * @param names the {@link Claims} that each name it, with the usual one first
 */
record Difference(Kind kind, List<String> names) {
  enum Kind {
    HEADER,
    SOURCE,
    COMMENT,
    SHADOW,
    HAS_INCLUDE,
    OPTION,
    MACRO,
    COMPILER,
    PREFIX_MAP,
    LAYOUT,
    PATH,
    PATH_IN_MACRO;

    boolean isOfConfiguration() {
      return Set.of(OPTION, MACRO, COMPILER, PREFIX_MAP, LAYOUT).contains(this);
    }
  }

  private Difference(Kind kind, String... names) {
    this(kind, List.of(names));
  }

  static List<Difference> between(Job old, Job now, String unit) {
    List<Difference> all = new ArrayList<>();
    addFiles(old.commit().sources(), now.commit().sources(), unit, all);
    addChoices(old.configuration(), now.configuration(), all);
    addPaths(old, now, unit, all);
    List<Difference> real = all.stream().filter(each -> each.kind() != Kind.COMMENT).toList();
    return real.isEmpty() || now.configuration().keysComments() ? all : real;
  }

  private static void addFiles(Sources old, Sources now, String unit, List<Difference> all) {
    List<String> before = old.readBy(unit);
    for (String file : now.readBy(unit)) {
      String name = file.equals(unit) ? Claims.SOURCE : Claims.changed(file);
      if (!before.contains(file)) {
        all.add(new Difference(Kind.SHADOW, Claims.shadows(file)));
      } else if (old.get(file).code() != now.get(file).code()) {
        all.add(new Difference(file.equals(unit) ? Kind.SOURCE : Kind.HEADER, name));
      } else if (!old.get(file).equals(now.get(file))) {
        all.add(new Difference(Kind.COMMENT, name));
      }
    }
    boolean found = now.has(Sources.OPTIONAL);
    if (Sources.asksForOptional(unit) && old.has(Sources.OPTIONAL) != found) {
      all.add(new Difference(Kind.HAS_INCLUDE, Claims.finds(Sources.OPTIONAL, found)));
    }
  }

  private static void addChoices(Configuration old, Configuration now, List<Difference> all) {
    if (old.layout() != now.layout()) {
      all.add(new Difference(Kind.LAYOUT, Claims.SPELLING, Claims.BUILD_DIRECTORY));
    }
    for (Choice choice : Choice.values()) {
      if (old.get(choice).equals(now.get(choice))) {
        continue;
      }
      if (choice == Choice.COMPILER) {
        all.add(new Difference(Kind.COMPILER, Claims.COMPILER));
      } else if (choice == Choice.PREFIX_MAP) {
        all.add(new Difference(Kind.PREFIX_MAP, Claims.prefixMap(now.has(choice))));
      } else if (choice.isMacro() && old.has(choice) && now.has(choice)) {
        all.add(new Difference(Kind.MACRO, Claims.value("-D" + choice)));
      } else {
        if (old.has(choice)) {
          all.add(new Difference(Kind.OPTION, Claims.removed(option(old, choice))));
        }
        if (now.has(choice)) {
          all.add(new Difference(Kind.OPTION, Claims.added(option(now, choice))));
        }
      }
    }
  }

  private static String option(Configuration configuration, Choice choice) {
    return choice.isMacro() ? "-D" + choice : configuration.get(choice);
  }

  private static void addPaths(Job old, Job now, String unit, List<Difference> all) {
    if (!old.holdsPath(unit) || !now.holdsPath(unit)) {
      return;
    }
    boolean moved = !old.checkout().equals(now.checkout());
    if (moved && old.configuration().has(Choice.DATA) && now.configuration().has(Choice.DATA)) {
      all.add(new Difference(Kind.PATH_IN_MACRO, Claims.CHECKOUT, Claims.value("-DDATA")));
    } else if (moved) {
      all.add(new Difference(Kind.PATH, Claims.CHECKOUT));
    } else if (!old.directory().equals(now.directory())
        && holdsDirectory(old.configuration())
        && holdsDirectory(now.configuration())) {
      all.add(new Difference(Kind.PATH, Claims.BUILD_DIRECTORY));
    }
  }

  private static boolean holdsDirectory(Configuration configuration) {
    return configuration.has(Choice.DEBUG) && !configuration.has(Choice.PREFIX_MAP);
  }

  @Override
  public String toString() {
    return names.get(0) + (kind == Kind.COMMENT ? " (a comment)" : "");
  }
}
