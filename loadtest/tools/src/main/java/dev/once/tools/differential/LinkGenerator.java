package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Makes a history of links, with a round for each linker. */
final class LinkGenerator extends Author {
  static final List<String> LINKERS = List.of("bfd", "gold", "lld", "mold");

  private static final int MOVES_PER_ROUND = 4;

  /** In the order of the command. */
  private static final List<String> OPTIONS =
      List.of(
          "linker",
          "link-lto",
          "link-main",
          "link-search",
          "link-home",
          "link-library",
          "link-option");

  private final String builder;

  /** The checkouts that this round has been in. */
  private final Set<String> visited = new HashSet<>();

  LinkGenerator(Swarm swarm, Compiler compiler) {
    super(swarm, compiler, () -> Project.bare(swarm));
    builder = LinkChanges.builder(swarm, compiler);
    offer(1, 3, inputs(LinkChanges::addLibrary));
    offer(1, 2, inputs(LinkChanges::changeLibrary));
    offer(0.7, 1, inputs(LinkChanges::removeLibrary));
    offer(0.7, 2, inputs(LinkChanges::moveLibrary));
    offer(0.6, 2, inputs(LinkChanges::changeMember));
    offer(0.6, 2, inputs(LinkChanges::changeNeededLibrary));
    offer(0.8, 2, inputs(LinkChanges::editText));
    offer(swarm.has("links") ? 1 : 0, 2, inputs(LinkChanges::addSymbolicLink));
    offer(0.7, 2, change(changes -> changes.editCommand("link-option")));
    offer(0.6, 1, change(changes -> changes.editCommand("link-search")));
    offer(0.4, 1, change(changes -> changes.editCommand("variable")));
    offer(0.6, 1, change(Changes::varyAnyOfCommand));
    offer(0.6, 2, change(Changes::changeDirectory));
    offer(1, 2, this::goBack);
    offer(1, 2, this::relocate);
    offer(0.3, 1, () -> checkouts.operations.add(new Operation.Pause()));
    offer(0.25, 1, () -> command("agent", "stop"));
    offer(swarm.has("remote") ? 1 : 0, 3, this::changeMachine);
  }

  private Runnable inputs(Consumer<LinkChanges> how) {
    return () -> how.accept(new LinkChanges(swarm, project, builder));
  }

  List<Operation> run() {
    inputs(LinkChanges::writeInputs).run();
    List<String> linkers = new ArrayList<>(LINKERS);
    Collections.shuffle(linkers, swarm.random);
    for (String linker : linkers) {
      past.clear();
      visited.clear();
      writeCommand(linker);
      link();
      if (swarm.has(Swarm.USUAL) || swarm.chance(0.3)) {
        shadowForOneStep();
      }
      for (int i = 0; i < MOVES_PER_ROUND && !swarm.has(Swarm.USUAL); i++) {
        swarm.pick(moves).run();
        link();
      }
      int known = visited.size();
      relocate();
      link();
      if (visited.size() > known) {
        mark(Sharing.LINK_CHECKOUT);
      }
    }
    if (swarm.has("remote")) {
      // The other machine may have been here, but has not seen this library.
      inputs(LinkChanges::changeHome).run();
      link();
      changeMachine();
      link();
      mark(Sharing.LINK_MACHINE);
    }
    return List.copyOf(checkouts.operations);
  }

  private void writeCommand(String linker) {
    swarm.regroup();
    for (String rule : OPTIONS) {
      boolean several = rule.equals("link-option") || rule.equals("link-search");
      project.command.put(rule, Passage.of(swarm, rule, several ? 0 : 1, several ? 3 : 1, linker));
    }
    project.command.put("directory", Passage.of(swarm, "link-directory", 1, 1));
    project.command.put("output", Passage.of(swarm, "link-output", 1, 1));
    project.command.put(
        "variable", Passage.of(swarm, "link-variable", 0, swarm.has(Swarm.USUAL) ? 0 : 2));
    if (!swarm.has(Swarm.USUAL) && swarm.chance(0.5)) {
      inputs(LinkChanges::addLibrary).run();
    }
  }

  private void shadowForOneStep() {
    Project before = project.copy();
    inputs(LinkChanges::addLibrary).run();
    link();
    project = before;
    link();
    mark(Sharing.LINK_RESTORED);
  }

  private void link() {
    String directory = only("directory");
    checkouts.workIn(directory);
    visited.add(checkouts.locate(""));
    checkouts.update(project.files);
    List<String> options = new ArrayList<>();
    OPTIONS.forEach(rule -> options.addAll(project.part(rule).texts()));
    options.add("-o");
    call(directory, options, only("output"), false);
  }
}
