package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Makes the history that a seed stands for. */
final class Generator extends Author {
  private static final int STEPS = 12;
  private static final int MOVES_PER_ROUND = 3;
  private static final int EDITS_WITH_PCH = 10;
  private static final int MIXED_EDITS = 3;
  private static final int MISSES_BEFORE_PCH = 3;
  private static final long SOME_SECOND = 1_600_000_000;
  private static final Set<String> NOT_OPTIONS =
      Set.of("directory", "umask", "driver", "source", "variable", "stage");

  private final Theme theme;

  /** The places and colour options, or the unused declarations, that this round has had. */
  private final Set<String> visited = new HashSet<>();

  private Generator(Swarm swarm, Theme theme, Compiler compiler) {
    super(swarm, compiler, () -> Project.generate(swarm, compiler));
    this.theme = theme;
    chooseMoves();
  }

  static Theme themeOf(long seed, Compiler compiler) {
    return Theme.choose(seed, new Swarm(seed), compiler);
  }

  static List<Operation> history(long seed, Compiler compiler) {
    Swarm swarm = new Swarm(seed);
    Theme theme = Theme.choose(seed, swarm, compiler);
    return switch (theme) {
      case LINKS -> new LinkGenerator(swarm, compiler).run();
      case CHECKS -> new CheckGenerator(swarm, compiler).run();
      default -> new Generator(swarm, theme, compiler).run();
    };
  }

  /** Most moves are slight, since a cache goes wrong by overlooking a change. */
  private void chooseMoves() {
    offer(1, 1, this::goBack);
    offer(0.5, 1, change(Changes::editUnit));
    offer(0.5, 1, change(Changes::editHeader));
    offer(0.6, 2, change(Changes::rearrange));
    offer(0.7, 3, change(Changes::turnKnob));
    offer(0.7, 3, change(Changes::addHeader));
    offer(0.5, 1, change(Changes::deleteHeader));
    offer(0.3, 1, change(Changes::editPreamble));
    offer(0.3, 1, change(Changes::switchUnit));
    offer(swarm.has("tools") ? 0.9 : 0, 2, change(Changes::editTool));
    offer(swarm.has("links") ? 0.6 : 0, 1, change(Changes::retargetLink));
    offer(0.6, 1, change(Changes::varyAnyOfCommand));
    offer(0.5, 2, change(Changes::changeOutputs));
    offer(0.4, 1, change(changes -> changes.editCommand("option")));
    offer(0.5, 1, change(changes -> changes.editCommand("search")));
    offer(swarm.has("variables") ? 0.8 : 0, 1, change(changes -> changes.editCommand("variable")));
    offer(0.8, 3, this::relocate);
    offer(0.3, 1, this::touch);
    offer(0.3, 1, () -> checkouts.operations.add(new Operation.Pause()));
    offer(0.15, 1, this::breakAndMend);
    if (swarm.has("microsoft")) {
      offer(0.5, 4, this::precompileAsMicrosoft);
    } else {
      offer(swarm.has("plain") && !swarm.has("cmake-pch") ? 0.12 : 0, 2, this::precompileByHand);
    }
    offer(swarm.has("remote") ? 1 : 0, 8, this::changeMachine);
    offer(0.05, 1, () -> command("agent", "stop"));
    int most = moves.size();
    switch (theme) {
      case CHECKOUTS -> {
        offer(1, 3 * most, this::relocate);
        offer(0.5, most, change(Changes::changeDirectory));
      }
      case LOOKUPS -> {
        offer(1, most, change(Changes::addHeader));
        offer(1, most, change(Changes::fillDirectory));
        offer(1, 2 * most, change(Changes::addProbedHeader));
        offer(1, 2 * most, change(Changes::floodUnnamedDirectories));
      }
      case MACROS -> offer(1, 3 * most, change(Changes::turnKnob));
      case LAYOUT -> offer(1, 3 * most, change(Changes::rearrange));
      case PRECOMPILED, ANYTHING, MOVES, PREFIX_MAP, DECLARATIONS, LINKS, CHECKS -> {}
    }
  }

  /** Each round starts with new code. New options are dearer: Once examines the compiler again. */
  private List<Operation> run() {
    while (steps < STEPS) {
      past.clear();
      if (steps > 0 && swarm.chance(0.5)) {
        project = Project.generate(swarm, compiler);
      }
      project.writeCode(swarm);
      for (int i = swarm.random.nextInt(theme == Theme.LOOKUPS ? 2 : 5); i > 0; i--) {
        change(swarm.chance(0.2) ? Changes::fillDirectory : Changes::addHeader).run();
      }
      if (theme.movesAll()) {
        // Warnings are stored with their places, and only a silent compile ignores colour.
        project.command.put("hush", Passage.of(swarm, steps == 0 ? "loud" : "silent", 1, 1));
        checkouts.findDependencyAt(swarm.text("dependency"));
      }
      if (swarm.has("prefixed") && !swarm.has(Swarm.USUAL) && swarm.chance(0.3)) {
        // The PCH must then be made in spite of it, or stop short of it.
        change(swarm.chance(0.3) ? Changes::tune : Changes::complain).run();
      }
      visited.clear();
      compile();
      if (swarm.has("pch")) {
        editWithPch();
      } else if (theme.movesAll()) {
        moveEverything();
      } else if (theme == Theme.DECLARATIONS) {
        editDeclarations();
      } else {
        for (int i = 0; i < MOVES_PER_ROUND; i++) {
          swarm.pick(moves).run();
          // Only a new agent looks at hints.
          if (swarm.has("hinted")) {
            command("agent", "stop");
          }
          compile();
        }
      }
    }
    return List.copyOf(checkouts.operations);
  }

  /** Nearly any move retires a PCH, so edits of the unit come first and go along with them. */
  private void editWithPch() {
    boolean prefixed = swarm.has("prefixed");
    boolean plain = swarm.has(Swarm.USUAL);
    boolean apart = prefixed && (plain || swarm.chance(0.85));
    for (int i = 1; i < MISSES_BEFORE_PCH; i++) {
      if (apart) {
        change(Changes::growPrefix).run();
      }
      change(Changes::growUnit).run();
      compile();
    }
    command("flush");
    Project served = project.copy();
    for (int i = 0; i < EDITS_WITH_PCH; i++) {
      if (plain || swarm.chance(prefixed ? 0.85 : 0.7)) {
        project = served.copy();
      }
      if (i >= EDITS_WITH_PCH / 2 && !plain && (!prefixed || swarm.chance(0.4))) {
        swarm.pick(moves).run();
      }
      if (prefixed) {
        editAroundSharedHeaders(
            Sharing.OF_PCHS.get(i % Sharing.OF_PCHS.size()), plain && i < Sharing.OF_PCHS.size());
      } else {
        change(swarm.chance(0.7) ? Changes::rewriteUnit : Changes::editUnit).run();
        compile();
      }
      // After a PCH is refused, this miss may have started one of a shorter preamble.
      command("flush");
    }
  }

  /**
   * Warnings show the ways to a header and its name, so they go along with the other edits.
   *
   * @param mild whether to keep to edits that leave Once no excuse for doing without the PCH
   */
  private void editAroundSharedHeaders(Sharing kind, boolean mild) {
    Changes changes = new Changes(swarm, project);
    if (!mild && swarm.chance(0.3)) {
      change(swarm.chance(0.7) ? Changes::rewriteUnit : Changes::editHeader).run();
    }
    changes.growUnit();
    switch (kind) {
      case PCH_BEHIND -> changes.growPrefix();
      case PCH_NOTES -> change(mild ? Changes::complainInUnit : Changes::complain).run();
      default -> change(mild ? Changes::searchAgain : Changes::searchOtherwise).run();
    }
    if (!mild && (kind == Sharing.PCH_BEHIND || swarm.chance(0.3))) {
      changes.editPrefix();
    }
    if (!mild && swarm.chance(0.3)) {
      changes.complain();
    }
    compile();
    mark(kind);
  }

  /** One thing at a time, so that a miss for one does not hide a wrong hit for another. */
  private void moveEverything() {
    boolean relative = swarm.has("relative");
    List<Runnable> round =
        Arrays.asList(
            () -> arrive(this::relocate, relative ? Sharing.RELATIVE_CHECKOUT : Sharing.WARNINGS),
            () -> arrive(this::moveBuild, Sharing.RELATIVE_BUILD),
            () ->
                arrive(
                    this::moveDependency,
                    relative ? Sharing.RELATIVE_DEPENDENCY : Sharing.DEPENDENCY),
            () -> arrive(change(Changes::changeColour), Sharing.COLOUR),
            () -> {
              swarm.pick(moves).run();
              compile();
            });
    Collections.shuffle(round, swarm.random);
    round.forEach(Runnable::run);
  }

  /** A result gets its pruned key in the background, so each edit waits for that. */
  private void editDeclarations() {
    List<Runnable> round = new ArrayList<>();
    round.add(() -> arrive(change(Changes::editSpareDeclarations), Sharing.UNUSED_DECLARATION));
    round.add(() -> arrive(change(Changes::toggleExtraHeader), Sharing.UNUSED_HEADER));
    for (int i = 0; i <= MIXED_EDITS; i++) {
      Runnable move = i < MIXED_EDITS ? change(Changes::editMixedDeclarations) : swarm.pick(moves);
      round.add(
          () -> {
            move.run();
            compile();
          });
    }
    Collections.shuffle(round, swarm.random);
    for (Runnable step : round) {
      command("flush");
      step.run();
    }
  }

  /** Makes a move and compiles, and marks the compile if the round has not been there before. */
  private void arrive(Runnable move, Sharing kind) {
    move.run();
    int known = visited.size();
    compile();
    if (visited.size() > known && kind.theme == theme) {
      mark(kind);
    }
  }

  private void moveBuild() {
    String from = checkouts.locate(Project.BUILD);
    change(Changes::changeDirectory).run();
    checkouts.workIn(only("directory"));
    if (swarm.has("configured") && swarm.chance(0.3)) {
      checkouts.move(from, checkouts.locate(Project.BUILD));
    }
  }

  private void moveDependency() {
    String from = checkouts.locate(Project.DEPENDENCY);
    while (from.equals(checkouts.locate(Project.DEPENDENCY))) {
      checkouts.findDependencyAt(swarm.text("dependency"));
    }
    if (swarm.chance(0.5)) {
      checkouts.move(from, checkouts.locate(Project.DEPENDENCY));
    }
  }

  /** A build makes it again after any change, and the unit is then compiled with it. */
  private void precompileAsCMake() {
    String pch = Project.GENERATED_PCH + (compiler.isGcc() ? ".gch" : ".pch");
    project.command.remove("use-cmake-pch");
    checkouts.operations.add(new Operation.Delete(checkouts.locate(pch)));
    compile(List.of(swarm.text("make-cmake-pch")), Project.GENERATED_PCH + ".cxx", true);
    past.remove(past.size() - 1);
    project.command.put("use-cmake-pch", Passage.of(swarm, "use-cmake-pch", 1, 1));
  }

  private void touch() {
    List<String> headers = new Changes(swarm, project).headers();
    List<String> names = swarm.chance(0.5) ? headers : List.of(swarm.pick(headers));
    checkouts.operations.add(
        new Operation.Touch(
            names.stream().map(checkouts::locate).toList(), SOME_SECOND + swarm.random.nextInt(2)));
  }

  private void breakAndMend() {
    Project sound = project.copy();
    change(Changes::breakBuild).run();
    compile();
    past.remove(past.size() - 1);
    project = sound;
  }

  private void precompileByHand() {
    String header = Project.HOME + "/" + Project.OUTER_HEADERS.get(0);
    String pch = header + (compiler.isGcc() ? ".gch" : ".pch");
    checkouts.operations.add(new Operation.Delete(checkouts.locate(pch)));
    if (swarm.chance(0.8)) {
      String language = swarm.has("c++") ? "c++-header" : "c-header";
      compile(List.of("-c -x " + language + " -o %UP%" + pch), "%UP%" + header, true);
    }
  }

  /** The unit makes the PCH from its own text, and later compiles use it. */
  private void precompileAsMicrosoft() {
    Passage use = Passage.of(swarm, "microsoft-pch", 1, 1);
    project.command.remove(use.rule());
    compile(
        List.of("-c -o obj/pch.o " + String.join("", use.texts()).replace("/Yu", "/Yc")),
        sourceOfUnit(),
        true);
    project.command.put(use.rule(), use);
  }

  private void compile() {
    checkouts.workIn(only("directory"));
    if (theme.movesAll()) {
      visited.add(checkouts.place("%HERE% %CWD% %DEPENDENCY% ") + only("colour"));
    } else if (project.files.get(Project.SPARE) instanceof Entry.Text spare) {
      visited.add(spare.head().size() + " " + spare.body().texts());
    }
    if (swarm.has("cmake-pch")) {
      precompileAsCMake();
    }
    compile(project.part("stage").texts(), sourceOfUnit(), false);
  }

  private String sourceOfUnit() {
    String unit = project.units.get(0);
    if (swarm.has("unity")) {
      return Project.unityOf(unit);
    }
    String nearest =
        Path.of(checkouts.locate(only("directory")))
            .relativize(Path.of(checkouts.locate(unit)))
            .toString();
    return only("source").replace("%UNIT%", unit).replace("%NEAREST%", nearest);
  }

  private void compile(List<String> stage, String source, boolean keeps) {
    String directory = only("directory");
    checkouts.workIn(directory);
    List<String> written = checkouts.update(project.files);
    if (swarm.has("frozen") && !written.isEmpty()) {
      checkouts.operations.add(new Operation.Touch(written, SOME_SECOND));
    }
    List<String> options = new ArrayList<>(stage);
    project.command.forEach(
        (rule, part) -> options.addAll(NOT_OPTIONS.contains(rule) ? List.of() : part.texts()));
    call(directory, options, source, keeps);
  }
}
