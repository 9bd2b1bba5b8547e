package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import java.util.List;
import java.util.Map;

/** The inputs of a link, and the ways in which they change. */
record LinkChanges(Swarm swarm, Project project, String builder) {
  /** The last in the search. It stays, or most links would fail. */
  private static final String HOME = "late/libf.a";

  private static final String MEMBER = "o/f.o";

  /** A command that makes objects, with the options of the history. */
  static String builder(Swarm swarm, Compiler compiler) {
    return compiler.cc()
        + " "
        + swarm.text("build-options")
        + (swarm.has("lto") ? " " + swarm.text("lto-options") : "");
  }

  void writeInputs() {
    build("o/m.o", "main-recipe");
    changeMember();
    build(HOME, "archive-recipe");
    if (!swarm.has(Swarm.USUAL)) {
      build("deep/libg.so", "needed-recipe");
    }
    // A directory that comes with a library would give that library away.
    for (String directory : List.of("early", "middle", "../ext")) {
      if (swarm.has(Swarm.USUAL) || swarm.chance(0.75)) {
        project.files.put(directory + "/README", new Entry.Marker());
      }
    }
    for (Map.Entry<String, String> text :
        List.of(
            Map.entry("src/m.c", "main-source"),
            Map.entry("tool/input.ld", "input-script"),
            Map.entry("tool/layout.ld", "layout-script"),
            Map.entry("tool/v.map", "version-script"),
            Map.entry("tool/list", "symbol-list"),
            Map.entry("tool/driver-words", "driver-words"),
            Map.entry("tool/linker-words", "linker-words"))) {
      project.files.put(
          text.getKey(),
          Entry.Text.of(Operation.Write.BODY, Passage.of(swarm, text.getValue(), 1, 1)));
    }
  }

  private void build(String name, String rule) {
    project.files.put(name, new Entry.Built(builder, swarm.text(rule)));
  }

  private void buildLibrary(String name) {
    build(name, name.endsWith(".a") ? "archive-recipe" : "shared-recipe");
  }

  private List<String> libraries() {
    return project.files.keySet().stream().filter(name -> name.contains("/libf.")).toList();
  }

  private String somewhere(String file) {
    return swarm.text("library-directory") + "/" + file;
  }

  /** It may shadow another: from an earlier directory, or as the shared twin of an archive. */
  void addLibrary() {
    buildLibrary(somewhere(swarm.pick(List.of("libf.a", "libf.so"))));
  }

  /** The link may lead nowhere. */
  void addSymbolicLink() {
    project.files.put(somewhere("libf.so"), new Entry.Link(swarm.text("library-target"), false));
  }

  void changeHome() {
    buildLibrary(HOME);
  }

  void changeLibrary() {
    buildLibrary(swarm.pick(libraries()));
  }

  void removeLibrary() {
    List<String> spare = libraries().stream().filter(name -> !name.equals(HOME)).toList();
    if (spare.isEmpty()) {
      addLibrary();
    } else {
      project.files.remove(swarm.pick(spare));
    }
  }

  void moveLibrary() {
    String from = swarm.pick(libraries());
    Entry library = from.equals(HOME) ? project.files.get(from) : project.files.remove(from);
    if (library != null) {
      project.files.put(somewhere(from.substring(from.lastIndexOf('/') + 1)), library);
    }
  }

  /** A thin archive that has it stays as it is. */
  void changeMember() {
    build(MEMBER, "member-recipe");
  }

  void changeNeededLibrary() {
    String name = swarm.text("needed-directory") + "/libg.so";
    if (swarm.chance(0.7) || project.files.remove(name) == null) {
      build(name, "needed-recipe");
    }
  }

  /** If possible, a script, a response file or a source that the command names. */
  void editText() {
    String command = project.command.values().stream().map(Passage::texts).toList().toString();
    List<String> texts =
        project.files.keySet().stream().filter(name -> name.matches("(tool|src)/.*")).toList();
    List<String> named = texts.stream().filter(command::contains).toList();
    String name = swarm.pick(named.isEmpty() ? texts : named);
    if (project.files.get(name) instanceof Entry.Text text) {
      project.files.put(name, text.with(text.body().varied(swarm)));
    }
  }
}
