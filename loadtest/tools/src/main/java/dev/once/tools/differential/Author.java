package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.RelativeOracle;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The state of a history that is being made, and the moves that suit every theme. */
abstract class Author {
  final Swarm swarm;
  final Compiler compiler;
  final Checkouts checkouts;
  final List<Project> past = new ArrayList<>();
  final List<Runnable> moves = new ArrayList<>();

  Project project;
  int steps;

  private int machine;

  Author(Swarm swarm, Compiler compiler, Supplier<Project> first) {
    this.swarm = swarm;
    this.compiler = compiler;
    checkouts = new Checkouts(swarm.text("checkout"));
    project = first.get();
  }

  void offer(double probability, int weight, Runnable move) {
    if (swarm.chance(probability)) {
      moves.addAll(Collections.nCopies(weight, move));
    }
  }

  Runnable change(Consumer<Changes> how) {
    return () -> how.accept(new Changes(swarm, project));
  }

  void goBack() {
    project = past.get(Math.max(0, past.size() - 2 - swarm.random.nextInt(4))).copy();
  }

  void relocate() {
    String checkout = swarm.text("checkout");
    while (checkouts.isAt(checkout)) {
      checkout = swarm.text("checkout");
    }
    if (swarm.chance(0.3)) {
      checkouts.moveTo(checkout);
    } else {
      checkouts.switchTo(checkout, swarm.has("links") && swarm.chance(0.3));
    }
  }

  void mark(Sharing kind) {
    checkouts.operations.add(checkouts.operations.size() - 1, kind);
  }

  void changeMachine() {
    command("flush");
    machine = 1 - machine;
    if (swarm.chance(0.5)) {
      relocate();
    }
  }

  void command(String... words) {
    checkouts.operations.add(new Operation.Command(machine, List.of(words)));
  }

  String only(String rule) {
    return String.join("", project.part(rule).texts());
  }

  /** Ends a step. The checkout must be up to date. */
  void call(String directory, List<String> options, String source, boolean keeps) {
    List<String> variables = new ArrayList<>(project.part("variable").texts());
    if (swarm.has("remote")) {
      variables.add("ONCE_REMOTE=" + Script.SERVER);
    }
    if (swarm.has("relative")) {
      variables.add(RelativeOracle.SETTING);
    }
    String driver =
        only("driver").replace("%CC%", swarm.has("c++") ? compiler.cxx() : compiler.cc());
    checkouts.operations.add(
        new Compile(
            machine,
            checkouts.reach(directory),
            only("umask"),
            variables.stream().map(checkouts::place).toList(),
            checkouts.place(driver),
            Stream.concat(
                    Stream.of(compiler.form().start(swarm.has("c++"), source))
                        .filter(words -> !words.isEmpty()),
                    options.stream()
                        .flatMap(String::lines)
                        .map(text -> compiler.form().spell(List.of(text.split(" ", -1)))))
                .map(words -> checkouts.place(String.join(Compile.BETWEEN_WORDS, words)))
                .toList(),
            checkouts.place(source),
            keeps));
    past.add(project.copy());
    steps++;
  }
}
