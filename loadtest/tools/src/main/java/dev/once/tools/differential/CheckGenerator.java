package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** Makes a history of configure checks, with a round for each build system. */
final class CheckGenerator extends Author {
  /** Each lays a check out as the real one does. */
  private enum Style {
    CMAKE,
    /** Before 3.25, all checks had one directory. */
    OLD_CMAKE,
    MESON,
    AUTOCONF
  }

  private static final String HEADER = "extra/optional.h";
  private static final String ARCHIVE = "extra/liboptional.a";
  private static final String SHARED = "extra/liboptional.so";
  private static final int MOVES_PER_ROUND = 2;

  CheckGenerator(Swarm swarm, Compiler compiler) {
    super(swarm, compiler, () -> Project.bare(swarm));
    offer(1, 3, this::flip);
    offer(0.7, 2, () -> provide(swarm.pick(List.of(HEADER, ARCHIVE, SHARED))));
    offer(0.7, 2, this::relocate);
    offer(0.5, 1, change(Changes::varyAnyOfCommand));
    offer(0.7, 1, this::goBack);
    offer(0.15, 1, () -> command("agent", "stop"));
  }

  List<Operation> run() {
    project.files.put("build/CMakeCache.txt", new Entry.Marker());
    project.files.put("v.map", text("version-script"));
    project.command.put("variable", Passage.of(swarm, "link-variable", 0, 0));
    boolean plain = swarm.has(Swarm.USUAL);
    List<Style> styles =
        new ArrayList<>(plain ? List.of(Style.CMAKE, Style.MESON) : List.of(Style.values()));
    Collections.shuffle(styles, swarm.random);
    for (Style style : styles) {
      past.clear();
      writeCheck();
      check(style);
      check(style);
      markIfRandom(style, Sharing.CHECK_DIRECTORY);
      Project before = project.copy();
      flip();
      check(style);
      project = before;
      check(style);
      markIfRandom(style, Sharing.CHECK_FLIPPED);
      for (int i = 0; i < MOVES_PER_ROUND && !plain; i++) {
        swarm.pick(moves).run();
        check(style);
      }
    }
    return List.copyOf(checkouts.operations);
  }

  private void markIfRandom(Style style, Sharing kind) {
    if (style == Style.CMAKE || style == Style.MESON) {
      mark(kind);
    }
  }

  private void writeCheck() {
    swarm.regroup();
    String linker = swarm.pick(LinkGenerator.LINKERS);
    for (String rule :
        List.of("check-code", "check-extra", "check-flags", "check-link-option", "linker")) {
      project.command.put(rule, Passage.of(swarm, rule, 1, 1, linker));
    }
    provide(HEADER);
    provide(ARCHIVE);
  }

  private Entry text(String rule) {
    return Entry.Text.of(Operation.Write.BODY, Passage.of(swarm, rule, 1, 1));
  }

  private void provide(String name) {
    String rule = name.equals(ARCHIVE) ? "check-archive" : "check-shared";
    project.files.put(
        name,
        name.equals(HEADER)
            ? text("check-header")
            : new Entry.Built(compiler.cc() + " -fPIC", swarm.text(rule)));
  }

  private void flip() {
    String name = swarm.pick(List.of(HEADER, ARCHIVE, ARCHIVE, SHARED));
    name = swarm.has(Swarm.USUAL) ? ARCHIVE : name;
    if (project.files.remove(name) == null) {
      provide(name);
    }
  }

  private String random(String alphabet, int length) {
    StringBuilder name = new StringBuilder();
    swarm.random.ints(length, 0, alphabet.length()).forEach(at -> name.append(alphabet.charAt(at)));
    return name.toString();
  }

  private void check(Style style) {
    String letters = "abcdefghijklmnopqrstuvwxyz0123456789";
    String directory =
        switch (style) {
          case CMAKE -> "build/CMakeFiles/CMakeScratch/TryCompile-" + random(letters, 6);
          case OLD_CMAKE -> "build/CMakeFiles/CMakeTmp";
          case MESON -> "build/meson-private/tmp" + random(letters + "_", 8);
          case AUTOCONF -> "build";
        };
    String target = "cmTC_" + random("0123456789abcdef", 5);
    String objects = "CMakeFiles/" + target + ".dir/";
    String source = style == Style.AUTOCONF ? "conftest.c" : "src.c";

    // These files are in no project, so the next update takes them away again.
    Project laidOut = project.copy();
    laidOut.files.put(
        directory + "/" + source,
        new Entry.Text(
            Operation.Write.BODY,
            List.of(project.part("check-extra")),
            project.part("check-code")));
    laidOut.files.put(directory + "/" + objects + "flags.make", new Entry.Marker());
    checkouts.workIn(directory);
    checkouts.update(laidOut.files);

    List<String> compiling = with(List.of("-I%HERE%/extra"), "check-flags");
    String input = style == Style.AUTOCONF ? source : "%CWD%/" + source;
    if (style == Style.CMAKE || style == Style.OLD_CMAKE) {
      String object = objects + source + ".o";
      compiling.add("-o " + object + " -c");
      call(directory, compiling, input, true);
      compiling = with(List.of(), "check-flags");
      input = object;
    }
    List<String> linking = with(compiling, "linker", "check-link-option");
    linking.addAll(List.of(input, "-L%HERE%/extra -loptional", "-o"));
    String output =
        switch (style) {
          case CMAKE, OLD_CMAKE -> target;
          case MESON -> "%CWD%/output.exe";
          case AUTOCONF -> "conftest";
        };
    call(directory, linking, output, false);
  }

  private List<String> with(List<String> options, String... rules) {
    List<String> all = new ArrayList<>(options);
    Stream.of(rules).forEach(rule -> all.addAll(project.part(rule).texts()));
    return all;
  }
}
