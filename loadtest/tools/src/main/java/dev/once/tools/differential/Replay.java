package dev.once.tools.differential;

import dev.once.tools.compare.Call;
import dev.once.tools.compare.Tree;
import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One run of a history, in a directory of its own. */
public final class Replay implements AutoCloseable {
  final Site site;
  final Tree tree;

  private final int number;

  Replay(Site site, Path parent, int number) throws IOException {
    this.site = site;
    this.number = number;
    tree = new Tree(Files.createDirectory(parent.resolve("top" + number)));
  }

  public Path resolve(String name) {
    return tree.top().resolve(name);
  }

  public String expand(String text) throws IOException {
    String placed = text.replace(Script.TOP, tree.top().toString());
    return placed.contains(Script.SERVER)
        ? placed.replace(Script.SERVER, site.serverUrl())
        : placed;
  }

  List<String> expand(List<String> words) throws IOException {
    List<String> expanded = new ArrayList<>();
    for (String word : words) {
      expanded.add(expand(word));
    }
    return expanded;
  }

  /** The variable SALT does for a link what {@link #saltFor} does for a unit. */
  void runShell(String script) throws IOException {
    List<String> variables = List.of("TOP=" + tree.top(), "SALT=" + number);
    site.machine(0).run(new Call(tree.top(), variables, List.of("bash", "-c", script)));
  }

  /**
   * A last line that keeps a unit from hitting on other replays, far cheaper than a new cache. In C
   * it must be a definition, or the pruned key would leave it out.
   */
  public String saltFor(String name) {
    String salt = "int replay" + number + ";";
    if (name.endsWith(".c")) {
      return "extern " + salt + " " + salt + "\n";
    }
    return name.matches(".*\\.(cc|cpp|cppm)") ? "extern " + salt + "\n" : "";
  }

  @Override
  public void close() throws IOException {
    Scratch.delete(tree.top());
  }
}
