package dev.once.tools.differential;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import dev.once.tools.compare.Explanation;
import dev.once.tools.compare.RelativeOracle;
import dev.once.tools.compare.Result;
import dev.once.tools.compare.Tree;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A compile, which ends a step.
 *
 * @param machine which of the two caches it uses
 * @param options each a few words that belong together, with {@link #BETWEEN_WORDS} between them
 * @param source the last word, by which {@code once explain} knows the call: for a link, its output
 * @param keeps whether its outputs stay for later compiles to read
 */
public record Compile(
    int machine,
    String directory,
    String umask,
    List<String> variables,
    String driver,
    List<String> options,
    String source,
    boolean keeps)
    implements Operation {
  public static final String BETWEEN_WORDS = "\t";
  public static final String USUAL_UMASK = "022";

  private static final int NOT_FOUND = 127;

  /** A comparison, with what Once did and said. */
  record Explained(Tree.Verdict verdict, Result cached, Explanation explanation) {}

  private List<String> command() {
    List<String> words = new ArrayList<>(List.of(driver));
    options.forEach(option -> words.addAll(List.of(option.split(BETWEEN_WORDS, -1))));
    words.add(source);
    return words;
  }

  /** Java cannot set a child's umask, and the shell turns a missing wrapper into a status. */
  private List<String> prefix() {
    return umask.equals(USUAL_UMASK) && !driver.contains("/")
        ? List.of()
        : List.of("sh", "-c", "umask " + umask + "; exec \"$@\"", "sh");
  }

  private Call call(Replay replay) throws IOException {
    Path place = replay.resolve(directory);
    if (!Files.isDirectory(place)) {
      place = replay.tree.top();
    }
    return new Call(place, replay.expand(variables), replay.expand(command()));
  }

  public Result throughOnce(Replay replay) throws IOException {
    Cache cache = replay.site.machine(machine);
    Call call = call(replay).behind(List.of(cache.once)).behind(prefix());
    return keeps ? replay.tree.runAndKeep(cache, call) : replay.tree.run(cache, call);
  }

  @Override
  public void apply(Replay replay) throws IOException {
    throughOnce(replay);
  }

  private Tree.Attempt bare(Replay replay) throws IOException {
    Call call = call(replay).behind(prefix());
    return () -> replay.tree.run(replay.site.machine(machine), call);
  }

  /** As {@link #compare}, for a caller that had to see what Once does first. */
  public Tree.Verdict check(Replay replay, Result cached) throws IOException {
    for (String name : cached.files().keySet()) {
      Files.deleteIfExists(replay.resolve(name));
    }
    Tree.Attempt bare = bare(replay);
    Tree.Verdict verdict = Tree.judge(bare.run(), cached, bare);
    if (keeps) {
      apply(replay);
    }
    return verdict;
  }

  Tree.Verdict compare(Replay replay) throws IOException {
    if (variables.contains(RelativeOracle.SETTING)) {
      return compareExplained(replay).verdict();
    }
    Tree.Attempt bare = bare(replay);
    Result expected = bare.run();
    if (expected.exit().status() == NOT_FOUND) {
      return new Tree.Verdict(false, Optional.empty());
    }
    return Tree.judge(expected, throughOnce(replay), bare);
  }

  /** Once goes first here, since it may choose the command to compare with. */
  Explained compareExplained(Replay replay) throws IOException {
    Cache cache = replay.site.machine(machine);
    Call call = call(replay);
    Result cached = replay.tree.run(cache, call.behind(List.of(cache.once)).behind(prefix()));
    if (cached.exit().status() == NOT_FOUND) {
      return new Explained(new Tree.Verdict(false, Optional.empty()), cached, Explanation.NONE);
    }
    String file = replay.expand(source);
    Explanation explanation = cache.explain(call.directory(), file);
    Tree.Attempt bare = bare(replay);
    Tree.Verdict verdict =
        variables.contains(RelativeOracle.SETTING)
            ? new RelativeOracle(replay.tree, cache, prefix(), call, file)
                .judge(cached, explanation)
            : Tree.judge(bare.run(), cached, bare);
    if (keeps) {
      apply(replay);
    }
    return new Explained(verdict, cached, explanation);
  }

  @Override
  public String shell() {
    return (machine == 0 ? "" : "MACHINE=" + machine + " ")
        + (umask.equals(USUAL_UMASK) ? "" : "MASK=" + umask + " ")
        + (keeps ? "KEEP=yes " : "")
        + Stream.of(List.of("%TOP%/" + directory), variables, List.of("--"), command())
            .flatMap(List::stream)
            .map(Script::quote)
            .collect(Collectors.joining(" ", "compile ", ""));
  }

  @Override
  public Stream<String> parts() {
    return Stream.concat(variables.stream(), options.stream());
  }

  @Override
  public Operation without(Set<String> parts) {
    return new Compile(
        machine,
        directory,
        umask,
        Operation.except(variables, parts),
        driver,
        Operation.except(options, parts),
        source,
        keeps);
  }
}
