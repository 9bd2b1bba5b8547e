package dev.once.tools.differential;

import com.google.common.collect.Iterables;
import dev.once.tools.compare.Compiler;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** A project's files and its command at one moment, wherever it is checked out. */
final class Project {
  static final String HOME = "inc";
  static final String KNOBS = HOME + "/knobs.h";
  static final String DIRECTORY_LINK = "lnk";

  /** Includes the shared headers ahead of any code of its own. */
  static final String PREFIX = HOME + "/prefix.h";

  /** Names that start with these two lie wherever the build and its dependency are at the time. */
  static final String BUILD = "%CWD%";

  static final String DEPENDENCY = "%DEPENDENCY%";

  /** As CMake generates it, with an absolute include. */
  static final String GENERATED_PCH = BUILD + "/gen/cmake_pch.hxx";

  /** Has only declarations that no unit uses. It may include {@link #EXTRA}, which has more. */
  static final String SPARE = HOME + "/spare.h";

  static final String EXTRA = HOME + "/extra.h";

  /** Has such declarations too, among others that only look unused. */
  static final String MIXED = HOME + "/mixed.h";

  static final String SYSTEM = "system";

  /** Several options lead to this directory. */
  static final String BOTH = "both";

  static final String TWICE = "twice.h";

  /** It includes itself so often that the scan is worth keeping as a hint. */
  private static final String CROWD = HOME + "/crowd.h";

  private static final int CROWD_SIZE = 200;

  /** Headers that are always in {@link #HOME}. Only the outer ones include others of them. */
  static final List<String> OUTER_HEADERS = List.of("a.h", "sub/b.h");

  static final List<String> INNER_HEADERS = List.of("x.h", "sub/y.h");

  /** By their paths from the checkout. */
  final Map<String, Entry> files = new TreeMap<>();

  /** The parts of the command, by their rules in the grammar. */
  final Map<String, Passage> command = new LinkedHashMap<>();

  final List<String> units = new ArrayList<>();

  private Project() {}

  /** For links and checks. It has a checkout's marker, and a way to call the compiler. */
  static Project bare(Swarm swarm) {
    Project project = new Project();
    project.files.put(swarm.text("root-marker"), new Entry.Marker());
    for (String rule : List.of("umask", "driver")) {
      project.command.put(rule, Passage.of(swarm, rule, 1, 1));
    }
    return project;
  }

  static Project generate(Swarm swarm, Compiler compiler) {
    Project project = new Project();
    project.files.put(DIRECTORY_LINK, new Entry.Link(swarm.text("link-target"), false));
    project.files.put(swarm.text("root-marker"), new Entry.Marker());
    project.addTools(swarm, compiler);
    for (String rule :
        List.of("directory", "umask", "driver", "source", "stage", "home", "defines", "flavour")) {
      project.command.put(rule, Passage.of(swarm, rule, 1, 1));
    }
    if (swarm.has("prefixed")) {
      project.command.put("home", Passage.of(swarm, "own-home", 1, 1));
      for (String rule : List.of("system-directory", "twice-search", "tracking")) {
        project.command.put(rule, Passage.of(swarm, rule, 1, 1));
      }
    }
    project.command.put("search", Passage.of(swarm, "search", 1, 4));
    project.command.put("option", Passage.of(swarm, "option", 0, swarm.pick(List.of(1, 5))));
    project.command.put("hush", Passage.of(swarm, swarm.has("prefixed") ? "noting" : "hush", 1, 1));
    if (swarm.has("declaring")) {
      project.command.put("optimised", Passage.of(swarm, "optimised", 1, 1));
    }
    project.command.put(
        "variable", Passage.of(swarm, "variable", 0, swarm.has("variables") ? 2 : 0));
    if (swarm.has("moving")) {
      for (String rule : List.of("use-dependency", "use-generated", "colour")) {
        project.command.put(rule, Passage.of(swarm, rule, 1, 1));
      }
    }
    if (swarm.has(Swarm.USUAL) && swarm.has("debug")) {
      // A prefix map of the caller's own may put the build directory's name into the object.
      project.command.put("flavour", Passage.of(swarm, "debug", 1, 1));
    }
    if (swarm.has("moving") && swarm.has("links")) {
      project.files.put("../dep-link", new Entry.Link(DEPENDENCY, false));
    }
    if (swarm.has("configured")) {
      project.files.put(BUILD + "/CMakeCache.txt", new Entry.Marker());
    }
    return project;
  }

  static Entry.Text header(Swarm swarm, String name) {
    String level = OUTER_HEADERS.contains(name) ? "outer" : "inner";
    String manners = swarm.has("pch") && swarm.chance(0.85) ? "tidy" : "unruly";
    if (manners.equals("unruly") && swarm.chance(0.25)) {
      return Entry.Text.of(
          Operation.Write.BODY, Passage.of(swarm, "repeatable", 1, 3, "header", level, manners));
    }
    return Entry.Text.of(
        swarm.text("guard"),
        Passage.of(swarm, "item", 1, swarm.has("pch") ? 6 : 3, "header", level, manners));
  }

  /** Replaces all sources and headers. */
  void writeCode(Swarm swarm) {
    swarm.regroup();
    files.keySet().removeIf(name -> name.endsWith(".h"));
    for (String name : Iterables.concat(OUTER_HEADERS, INNER_HEADERS)) {
      files.put(HOME + "/" + name, header(swarm, name));
    }
    files.put(KNOBS, Entry.Text.of(swarm.text("guard"), Passage.of(swarm, "knobs", 1, 1)));
    units.clear();
    List<Passage> head = new ArrayList<>();
    head.add(Passage.of(swarm, "leading", swarm.has("pch") ? 2 : 1, 3));
    // Much of the other code rules a PCH out, or warns in a way that none can repeat.
    boolean onlyShared = swarm.has("prefixed") && (swarm.has(Swarm.USUAL) || swarm.chance(0.6));
    if (onlyShared) {
      head.clear();
    }
    if (swarm.has("prefixed")) {
      writeSharedHeaders(swarm);
      head.add(0, Passage.of(swarm, "include-twice", 1, 2));
    } else if (swarm.has("pch")) {
      files.put(HOME + "/bulk.h", new Entry.Bulk());
      head.add(swarm.chance(0.9) ? 0 : 1, Passage.of(swarm, "bulk", 1, 1));
    }
    if (swarm.has("hinted")) {
      files.put(
          CROWD,
          Entry.Text.of(
              "#ifndef CROWD\n#define CROWD\n"
                  + "#include <crowd.h>\n".repeat(CROWD_SIZE)
                  + Operation.Write.BODY
                  + "\n#endif",
              Passage.of(swarm, "novelty", 1, 1)));
      head.add(Passage.of(swarm, "crowd", 1, 1));
    }
    if (swarm.has("moving")) {
      writeMovingHeaders(swarm);
      head.add(Passage.of(swarm, "moving-includes", 1, 1));
    }
    // Much of the other code has a pragma or a position that rules the pruned key out.
    boolean onlyDeclarations =
        swarm.has("declaring") && (swarm.has(Swarm.USUAL) || swarm.chance(0.7));
    if (onlyDeclarations) {
      head.clear();
    }
    if (swarm.has("declaring")) {
      writeDeclarations(swarm);
      head.add(Passage.of(swarm, "declaring-includes", 1, 1));
    }
    boolean ownHeader = swarm.has("prefixed") || (!onlyDeclarations && swarm.chance(0.5));
    if (ownHeader) {
      head.add(swarm.random.nextInt(2), Passage.of(swarm, "own-header", 1, 1));
    }
    if (swarm.has("prefixed")) {
      head.addAll(0, wayToShared(swarm, "prefixed"));
    }
    String extension = swarm.has("c++") ? ".cc" : ".c";
    for (String unit : List.of("src/m", "app/m")) {
      units.add(unit + extension);
      if (ownHeader) {
        Entry.Text own =
            onlyShared
                ? Entry.Text.of(
                    swarm.text("guard"),
                    Passage.of(swarm, "offer", 1, 2, "header", "inner", "tidy"))
                : header(swarm, "m.h");
        files.put(
            unit + ".h",
            swarm.has("prefixed") ? own.behind(wayToShared(swarm, "own-prefix")) : own);
      }
      // A unit must compile silently to get a PCH.
      Passage body =
          swarm.has("pch")
              ? Passage.of(swarm, "use-all", 1, 1, "unit", "outer", "unruly")
              : onlyDeclarations
                  ? Passage.of(swarm, "user", 1, 3, "unit", "outer", "unruly")
                  : unitBody(swarm);
      files.put(unit + extension, new Entry.Text(Operation.Write.BODY, head, body));
      if (swarm.has("unity")) {
        files.put(
            unityOf(unit + extension),
            Entry.Text.of(
                "#include \"%HERE%/" + unit + extension + "\"\n" + Operation.Write.BODY,
                Passage.of(swarm, "novelty", 0, 1)));
      }
    }
  }

  /** The generated source that includes a unit. */
  static String unityOf(String unit) {
    return BUILD + "/gen/unity_" + unit.replace('/', '_');
  }

  private static List<Passage> wayToShared(Swarm swarm, String rule) {
    return List.of(Passage.of(swarm, "before-system", 0, 1), Passage.of(swarm, rule, 1, 1));
  }

  private void writeSharedHeaders(Swarm swarm) {
    files.put(SYSTEM + "/bulk.h", new Entry.Bulk());
    files.put(
        SYSTEM + "/early.h",
        Entry.Text.of(Operation.Write.BODY, Passage.of(swarm, "early-header", 1, 1)));
    files.put(
        SYSTEM + "/late.h",
        Entry.Text.of(
            swarm.text("late-header"), Passage.of(swarm, "item", 1, 3, "header", "inner", "tidy")));
    String noted = swarm.chance(0.4) ? SYSTEM : HOME;
    writeShared(swarm, noted + "/noted.h", "noted-header", "complaint");
    writeShared(swarm, noted + "/deep.h", "deep-header", "padding");
    writeShared(swarm, BOTH + "/" + TWICE, "twice-header", "padding");
    writeShared(swarm, BOTH + "/beside.h", "beside-header", "padding");
    files.put(
        PREFIX,
        new Entry.Text(
            swarm.text("guard"),
            wayToShared(swarm, "prefix-header"),
            Passage.of(swarm, "complaint", 0, 0)));
  }

  /** Other code relies on its head. Its body is empty until it is edited. */
  private void writeShared(Swarm swarm, String name, String head, String body) {
    files.put(
        name,
        new Entry.Text(
            swarm.text("guard"),
            List.of(Passage.of(swarm, head, 1, 1)),
            Passage.of(swarm, body, 0, 0)));
  }

  private void writeDeclarations(Swarm swarm) {
    for (String name : List.of(SPARE, EXTRA)) {
      files.put(name, Entry.Text.of(swarm.text("guard"), Passage.of(swarm, "spare", 2, 4)));
    }
    files.put(MIXED, Entry.Text.of(swarm.text("guard"), Passage.of(swarm, "declaration", 2, 4)));
  }

  private void writeMovingHeaders(Swarm swarm) {
    for (String name :
        List.of(DEPENDENCY + "/dep.h", DEPENDENCY + "/dep/detail.h", BUILD + "/gen/config.h")) {
      files.put(
          name,
          Entry.Text.of(
              swarm.text("guard"),
              Passage.of(swarm, "moving-item", 1, 3, "header", "inner", "tidy")));
    }
    if (swarm.has("cmake-pch")) {
      files.put(
          GENERATED_PCH,
          Entry.Text.of(Operation.Write.BODY, Passage.of(swarm, "generated-pch", 1, 1)));
      files.put(GENERATED_PCH + ".cxx", new Entry.Marker());
    }
  }

  static Passage unitBody(Swarm swarm) {
    if (swarm.has("pch")) {
      return Passage.of(swarm, "item", 3, 9, "unit", "outer", "unruly");
    }
    return Passage.of(swarm, "item", 1, swarm.pick(List.of(3, 8)), "unit", "outer", "unruly");
  }

  private void addTools(Swarm swarm, Compiler compiler) {
    String driver = swarm.has("c++") ? compiler.cxx() : compiler.cc();
    if (swarm.has("wrapper")) {
      String frame = "#!/bin/sh\n" + Operation.Write.BODY + "\nexec " + driver + " \"$@\"";
      files.put("tool/" + driver, Entry.Text.of(frame, Passage.of(swarm, "wrapping", 0, 2)));
    }
    for (String tool : List.of("specs", "config", "response")) {
      if (swarm.has(tool)) {
        files.put(
            "tool/" + tool, Entry.Text.of(Operation.Write.BODY, Passage.of(swarm, tool, 1, 2)));
        command.put("use-" + tool, Passage.of(swarm, "use-" + tool, 1, 1));
      }
    }
    if (swarm.has("sysroot")) {
      command.put("use-sysroot", Passage.of(swarm, "use-sysroot", 1, 1));
    }
  }

  Passage part(String rule) {
    return Objects.requireNonNull(command.get(rule), rule);
  }

  Project copy() {
    Project copy = new Project();
    copy.files.putAll(files);
    copy.command.putAll(command);
    copy.units.addAll(units);
    return copy;
  }
}
