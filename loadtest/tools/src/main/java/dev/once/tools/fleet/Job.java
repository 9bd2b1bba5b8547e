package dev.once.tools.fleet;

import dev.once.tools.fleet.Configuration.Choice;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A build of every unit in one configuration.
 *
 * @param head what git says is checked out, to which a laptop's edits add nothing
 * @param index which of the project's configurations it builds, however that has changed
 */
record Job(
    int number,
    Project project,
    Role role,
    String branch,
    Commit head,
    Commit commit,
    int index,
    Path checkout,
    boolean newAgent) {
  /** Which token a job has. Only the laptop keeps its cache. */
  enum Role {
    TRUSTED,
    SCOPED,
    LAPTOP
  }

  static String name(int index) {
    return "job" + (char) ('A' + index);
  }

  Configuration configuration() {
    return commit.configurations().get(index);
  }

  Path directory() {
    String name = project.directoryEach() || role == Role.LAPTOP ? "build-" + name(index) : "build";
    return configuration().layout().directory(checkout, name);
  }

  /** Whether the tokens let it learn of an earlier job. */
  boolean sees(Job earlier) {
    return earlier.role == Role.TRUSTED || earlier.role == role;
  }

  /** As the docs on checkouts describe it. */
  boolean holdsPath(String unit) {
    Configuration own = configuration();
    return own.has(Choice.DATA)
        || (!own.has(Choice.PREFIX_MAP)
            && (own.has(Choice.DEBUG) || (own.layout().absolute && Sources.spellsItsName(unit))));
  }

  String value(Choice macro) {
    String value = configuration().get(macro);
    return macro == Choice.DATA && !value.isEmpty() ? '"' + (checkout + "/" + value) + '"' : value;
  }

  List<String> command(String unit) {
    Configuration own = configuration();
    List<String> words = new ArrayList<>(List.of(own.get(Choice.COMPILER)));
    for (Choice choice : own.choices().keySet()) {
      if (choice.isOption()) {
        words.add(own.get(choice));
      } else if (choice.isMacro()) {
        words.add("-D" + choice + "=" + value(choice));
      }
    }
    words.add("-I" + own.layout().spell(checkout, "first"));
    words.add("-I" + own.layout().spell(checkout, "inc"));
    words.addAll(List.of("-c", own.layout().spell(checkout, unit), "-o", output(unit)));
    return words;
  }

  static String output(String unit) {
    return Path.of(unit).getFileName() + ".o";
  }

  List<String> variables() {
    List<String> all = new ArrayList<>();
    if (configuration().has(Choice.PREFIX_MAP)) {
      all.add("ONCE_PREFIX_MAP=true");
    }
    if (role == Role.LAPTOP || project.naming() == Project.Naming.NONE) {
      // These builds follow each other too closely to be told apart by a pause.
      all.add("ONCE_BUILD_ID=build-" + number);
      return all;
    }
    all.add("GITHUB_RUN_ID=" + number);
    all.add("GITHUB_RUN_ATTEMPT=1");
    all.add("GITHUB_REPOSITORY=acme/" + project.name());
    all.add("GITHUB_JOB=" + (project.naming() == Project.Naming.MATRIX ? "build" : name(index)));
    all.add("GITHUB_SHA=" + head.hash());
    all.add("GITHUB_REF_NAME=" + branch);
    if (!branch.equals("main")) {
      all.addAll(List.of("GITHUB_HEAD_REF=" + branch, "GITHUB_BASE_REF=main"));
    }
    return all;
  }

  @Override
  public String toString() {
    return "#%d %s %s %s on %s at %d (%s) in %s: %s"
        .formatted(
            number,
            project.name(),
            name(index),
            role,
            branch,
            commit.id(),
            commit.what(),
            directory(),
            configuration());
  }
}
