package dev.once.tools.differential;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The ways in which a project's files and command change. */
record Changes(Swarm swarm, Project project) {
  private static final Pattern KNOB = Pattern.compile("(ARG|FILE)_\\w+");

  private void edit(String name, UnaryOperator<Passage> how) {
    if (project.files.get(name) instanceof Entry.Text text) {
      project.files.put(name, text.with(how.apply(text.body())));
    }
  }

  private void editHead(String name, Set<String> rules, UnaryOperator<Passage> how) {
    if (project.files.get(name) instanceof Entry.Text text) {
      List<Passage> head =
          text.head().stream()
              .map(part -> rules.contains(part.rule()) ? how.apply(part) : part)
              .toList();
      project.files.put(name, text.behind(head));
    }
  }

  List<String> headers() {
    return project.files.keySet().stream()
        .filter(
            name ->
                name.endsWith(".h")
                    && !name.equals(Project.KNOBS)
                    && !name.endsWith("bulk.h")
                    && !name.endsWith("early.h")
                    && !name.equals(Project.PREFIX))
        .toList();
  }

  void editUnit() {
    edit(project.units.get(0), body -> body.edited(swarm));
  }

  void rewriteUnit() {
    edit(project.units.get(0), body -> Project.unitBody(swarm));
  }

  /** An edit that is sure to miss. */
  void growUnit() {
    edit(project.units.get(0), body -> body.extended(swarm, "novelty"));
  }

  void editPreamble() {
    editHead(project.units.get(0), Set.of("leading"), part -> part.edited(swarm));
  }

  void editHeader() {
    edit(swarm.pick(headers()), body -> body.edited(swarm));
  }

  void editSpareDeclarations() {
    edit(Project.SPARE, body -> body.edited(swarm));
  }

  void toggleExtraHeader() {
    if (project.files.get(Project.SPARE) instanceof Entry.Text text) {
      List<Passage> head =
          text.head().isEmpty() ? List.of(Passage.of(swarm, "include-extra", 1, 1)) : List.of();
      project.files.put(Project.SPARE, new Entry.Text(text.frame(), head, text.body()));
    }
  }

  void editMixedDeclarations() {
    edit(Project.MIXED, body -> swarm.chance(0.7) ? body.varied(swarm) : body.edited(swarm));
  }

  /** Those that may be open when the shared headers are read, the unit first. */
  private List<String> openFiles() {
    String unit = project.units.get(0);
    return List.of(unit, unit.replace(".cc", ".h"), Project.PREFIX);
  }

  private void addDirective(String name, String rule) {
    editHead(name, Set.of("before-system"), part -> part.extended(swarm, rule));
  }

  /** Leaves only the shared headers in common with earlier misses, so that they get the PCH. */
  void growPrefix() {
    openFiles().forEach(name -> addDirective(name, "own-macro"));
  }

  /** Defines a macro that the shared headers read, or sets some other state ahead of them. */
  void tune() {
    addDirective(swarm.chance(0.5) ? project.units.get(0) : swarm.pick(openFiles()), "tuning");
  }

  void editPrefix() {
    if (swarm.chance(0.5)) {
      tune();
      return;
    }
    Set<String> rules =
        swarm.chance(0.5)
            ? Set.of("before-system")
            : Set.of("prefixed", "own-prefix", "prefix-header");
    openFiles().forEach(name -> editHead(name, rules, part -> part.varied(swarm)));
  }

  void complainInUnit() {
    edit(project.units.get(0), body -> body.extended(swarm, "complaint"));
  }

  /** Adds code that warns about the shared headers: mostly to the unit, at times to one of them. */
  void complain() {
    List<String> noted = headers().stream().filter(name -> name.endsWith("/noted.h")).toList();
    do {
      String name =
          swarm.chance(0.5)
              ? project.units.get(0)
              : swarm.pick(swarm.chance(0.85) || noted.isEmpty() ? openFiles() : noted);
      edit(name, body -> body.extended(swarm, "complaint"));
    } while (swarm.chance(0.5));
  }

  void searchAgain() {
    editHead(project.units.get(0), Set.of("include-twice"), part -> part.edited(swarm));
  }

  /** Changes which search finds a header: by its spelling, by a file in the way, or by options. */
  void searchOtherwise() {
    if (swarm.chance(0.6)) {
      searchAgain();
    } else if (swarm.chance(0.7)) {
      String original = Project.BOTH + "/" + Project.TWICE;
      String path = swarm.text("twice-directory") + "/" + Project.TWICE;
      Entry text = project.files.get(original);
      if (project.files.remove(path) == null && text != null) {
        project.files.put(
            path,
            swarm.chance(0.5) ? text : new Entry.Link("%HERE%/" + original, swarm.chance(0.4)));
      }
    } else {
      vary("twice-search");
    }
  }

  /** Changes what the compiler mostly ignores: comments, spacing, unused macros. */
  void rearrange() {
    String name = swarm.chance(0.6) ? project.units.get(0) : swarm.pick(headers());
    edit(name, body -> swarm.chance(0.4) ? body.extended(swarm, "padding") : body.respaced(swarm));
  }

  private String textOf(Predicate<String> names) {
    return project.files.entrySet().stream()
        .filter(file -> names.test(file.getKey()))
        .flatMap(file -> file.getValue().at("", text -> text).parts())
        .collect(Collectors.joining());
  }

  /** A text of the rule: if possible, one that is named in the project or its command. */
  private String relevant(String rule) {
    String all =
        textOf(name -> !name.equals(project.units.get(1)))
            + project.command.values().stream().map(Passage::texts).toList();
    String text = swarm.text(rule);
    for (int i = 0;
        i < 10
            && !text.equals("src")
            && !all.contains(text.replaceAll("^[./]+|(/usr)?/include", ""));
        i++) {
      text = swarm.text(rule);
    }
    return text;
  }

  /** Redefines one macro, in a header or on the command line: mostly one that is named. */
  void turnKnob() {
    String code = textOf(name -> !name.equals(Project.KNOBS));
    for (int triesLeft = swarm.chance(0.3) ? 0 : 20; triesLeft >= 0; triesLeft--) {
      Passage knobs =
          swarm.chance(0.5) && project.files.get(Project.KNOBS) instanceof Entry.Text text
              ? text.body()
              : project.part("defines");
      Passage turned = knobs.varied(swarm);
      List<String> changed = Operation.except(lines(turned), Set.copyOf(lines(knobs)));
      Matcher name = KNOB.matcher(String.join("\n", changed));
      if (triesLeft == 0 || (changed.size() == 1 && name.find() && code.contains(name.group()))) {
        if (turned.rule().equals("defines")) {
          project.command.put("defines", turned);
        } else {
          edit(Project.KNOBS, body -> turned);
        }
        return;
      }
    }
  }

  private static List<String> lines(Passage passage) {
    return passage.texts().stream().flatMap(String::lines).toList();
  }

  void editTool() {
    List<String> tools =
        project.files.keySet().stream().filter(name -> name.startsWith("tool/")).toList();
    edit(swarm.pick(tools), body -> body.edited(swarm));
  }

  /**
   * Adds a header, which may shadow another of its name, and may be a copy of it or a link to it.
   */
  void addHeader() {
    addHeader(relevant("header-directory"), relevant("header-name"));
  }

  /** Adds several headers to a directory, so that it shows if the directory is searched at all. */
  void fillDirectory() {
    String directory =
        swarm.chance(0.7) ? relevant("header-directory") : swarm.text("header-directory");
    for (int i = 0; i < 5; i++) {
      addHeader(directory, swarm.text("header-name"));
    }
  }

  /**
   * Puts one header in many directories that no option names, since those that a compiler searches
   * of its own accord are too many to try one by one.
   */
  void floodUnnamedDirectories() {
    String name = relevant("probed-header");
    String named = project.part("search").texts().toString();
    for (String directory : Grammar.texts("implied-directory")) {
      if (!named.contains(directory)
          && swarm.chance(0.6)
          && (swarm.has("sysroot") || !directory.contains("root/"))) {
        addHeader(directory, name);
      }
    }
  }

  void addProbedHeader() {
    addHeader(
        swarm.chance(0.5) ? Project.HOME : relevant("header-directory"), relevant("probed-header"));
  }

  private void addHeader(String directory, String name) {
    String path = directory + "/" + name;
    String home = Project.HOME + "/" + name;
    Entry original = path.equals(home) ? null : project.files.get(home);
    if (original != null && swarm.chance(0.3)) {
      project.files.put(path, original);
    } else if (original != null && swarm.has("links") && swarm.chance(0.5)) {
      project.files.put(path, new Entry.Link("%HERE%/" + home, swarm.chance(0.4)));
    } else if (name.startsWith("std") || name.equals("assert.h")) {
      project.files.put(
          path,
          Entry.Text.of(Operation.Write.BODY, Passage.of(swarm, "interposed", 1, 1, "header")));
    } else {
      project.files.put(path, Project.header(swarm, name));
    }
  }

  /** Those in the home directory and the units' own stay, or most compiles would fail. */
  void deleteHeader() {
    List<String> spare =
        headers().stream()
            .filter(
                name ->
                    !name.startsWith(Project.HOME + "/")
                        && !name.startsWith(Project.BUILD)
                        && !name.startsWith(Project.DEPENDENCY)
                        && !name.startsWith(Project.SYSTEM + "/")
                        && !name.startsWith(Project.BOTH + "/")
                        && !name.endsWith("/m.h"))
            .toList();
    if (spare.isEmpty()) {
      addHeader();
    } else {
      project.files.remove(swarm.pick(spare));
    }
  }

  void breakBuild() {
    if (swarm.chance(0.5)) {
      project.files.remove(swarm.pick(headers()));
    } else {
      edit(project.units.get(0), body -> body.extended(swarm, "error"));
    }
  }

  void retargetLink() {
    project.files.put(Project.DIRECTORY_LINK, new Entry.Link(swarm.text("link-target"), false));
  }

  void switchUnit() {
    Collections.rotate(project.units, 1);
  }

  void changeOutputs() {
    vary("stage");
  }

  void changeDirectory() {
    vary("directory");
  }

  void changeColour() {
    vary("colour");
  }

  void editCommand(String rule) {
    project.command.put(rule, project.part(rule).edited(swarm));
  }

  private void vary(String rule) {
    project.command.put(rule, project.part(rule).varied(swarm));
  }

  void varyAnyOfCommand() {
    vary(swarm.pick(List.copyOf(project.command.keySet())));
  }
}
