package dev.once.tools.fleet;

import dev.once.tools.fleet.Configuration.Choice;
import dev.once.tools.fleet.Sources.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Makes a project's first commit, and each next one. */
record Changes(Dice dice, List<String> compilers) {
  private static final List<String> LEVELS = List.of("-O0", "-O1", "-O2", "-O3", "-Os");
  private static final List<String> FLAGS =
      List.of("", "-fPIC", "-fwrapv", "-fno-strict-aliasing", "-fdata-sections");
  private static final String COMMENT = "a comment in ";

  /** Most configurations differ from the first in one thing, which makes them easy to confuse. */
  Commit first() {
    Configuration base = anyConfiguration();
    List<Configuration> all = new ArrayList<>(List.of(base));
    int count = 2 + dice.below(3);
    while (all.size() < count) {
      Configuration next =
          dice.percent(25)
              ? anyConfiguration()
              : vary(
                  base,
                  dice.pick(List.of(Choice.LEVEL, Choice.LEVEL, Choice.COMPILER, Choice.DEBUG)));
      if (!all.contains(next)) {
        all.add(next);
      }
    }
    int id = dice.fresh();
    return new Commit(id, Set.of(id), Sources.first(dice), all, "the first commit");
  }

  private Configuration anyConfiguration() {
    return new Configuration(dice.pick(List.of(Layout.values())))
        .with(Choice.COMPILER, dice.pick(compilers))
        .with(Choice.OPTIMISATION, dice.pick(LEVELS))
        .with(Choice.DEBUG, dice.percent(35) ? "-g" : "")
        .with(Choice.PREFIX_MAP, dice.percent(40) ? "true" : "")
        .with(Choice.LEVEL, Integer.toString(dice.fresh()))
        .with(Choice.FEATURES, dice.percent(30) ? Integer.toString(dice.fresh()) : "")
        .with(Choice.DATA, dice.percent(8) ? "data" : "");
  }

  Commit next(Commit parent) {
    Sources sources = parent.sources();
    // What follows a comment is a real edit, for which the comment must not be blamed.
    int roll = dice.below(parent.what().startsWith(COMMENT) ? 50 : 100);
    if (roll < 50) {
      String file = dice.pick(roll < 37 ? Sources.HEADERS : Sources.UNITS);
      Text text = new Text(dice.fresh(), sources.get(file).comment());
      return child(parent, sources.with(file, text), "an edit of " + file);
    } else if (roll < 62) {
      String file = dice.pick(roll < 59 ? Sources.HEADERS : Sources.UNITS);
      Text text = new Text(sources.get(file).code(), dice.fresh());
      return child(parent, sources.with(file, text), COMMENT + file);
    } else if (roll < 76) {
      String file = roll < 69 ? Sources.SHADOW : Sources.OPTIONAL;
      return sources.has(file)
          ? child(parent, sources.without(file), "the removal of " + file)
          : child(parent, sources.with(file, new Text(dice.fresh(), 0)), "a new " + file);
    } else if (roll < 86) {
      return reconfigure(
          parent,
          dice.pick(
              List.of(
                  Choice.OPTIMISATION, Choice.FLAG, Choice.FLAG, Choice.DEBUG, Choice.PREFIX_MAP)));
    }
    return reconfigure(parent, roll < 95 ? Choice.LEVEL : Choice.COMPILER);
  }

  private Commit child(Commit parent, Sources sources, String what) {
    return parent.child(dice.fresh(), sources, parent.configurations(), what);
  }

  /** A flag may change in all configurations at once, as it does in a build file. */
  private Commit reconfigure(Commit parent, Choice choice) {
    List<Configuration> all = new ArrayList<>(parent.configurations());
    int index = dice.below(all.size());
    Configuration changed = vary(all.get(index), choice);
    if (all.contains(changed)) {
      return next(parent);
    }
    all.set(index, changed);
    boolean everywhere = choice == Choice.FLAG && dice.percent(50);
    if (everywhere) {
      all.replaceAll(each -> each.with(choice, changed.get(choice)));
    }
    return parent.child(
        dice.fresh(),
        parent.sources(),
        all,
        "%s='%s' in %s"
            .formatted(choice, changed.get(choice), everywhere ? "all" : Job.name(index)));
  }

  private Configuration vary(Configuration old, Choice choice) {
    List<String> values =
        switch (choice) {
          case COMPILER -> compilers;
          case PREFIX_MAP -> List.of("", "true");
          case OPTIMISATION -> LEVELS;
          case DEBUG -> List.of("", "-g");
          case FLAG -> FLAGS;
          case LEVEL, FEATURES, DATA -> List.of(Integer.toString(dice.fresh()));
        };
    List<String> others = values.stream().filter(value -> !value.equals(old.get(choice))).toList();
    return others.isEmpty() ? old : old.with(choice, dice.pick(others));
  }

  /** Where both sides have changed a file or a configuration, the branch wins. */
  Commit merge(Commit main, Commit fork, Commit branch) {
    Sources sources = main.sources();
    Set<String> files = new TreeSet<>();
    Stream.of(fork, branch).forEach(side -> files.addAll(side.sources().files().keySet()));
    for (String file : files) {
      if (!branch.sources().has(file)) {
        sources = sources.without(file);
      } else if (!branch.sources().get(file).equals(fork.sources().get(file))) {
        sources = sources.with(file, branch.sources().get(file));
      }
    }
    List<Configuration> all = new ArrayList<>(main.configurations());
    for (int i = 0; i < all.size(); i++) {
      if (!branch.configurations().get(i).equals(fork.configurations().get(i))) {
        all.set(i, branch.configurations().get(i));
      }
    }
    return main.child(dice.fresh(), sources, all, "a merge of " + branch.id()).withParent(branch);
  }
}
