package dev.once.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.tools.bench.Checkout.Commit;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Builds a commit from clean, always in the same path, and times the build command alone. */
final class CleanBuilder {
  private static final int LOG_LINES = 30;

  private static final long NEXT_SECOND_MILLIS = 1100;

  /** So that configuring does not ask the compiler what a timed build would have had to. */
  private static final Map<String, String> NO_CACHING =
      Map.of("ONCE_DISABLE", "1", "CCACHE_DISABLE", "1");

  private final Workspace work;
  private final Checkout checkout;
  private final Recipe recipe;

  CleanBuilder(Workspace work, Checkout checkout, Recipe recipe) {
    this.work = work;
    this.checkout = checkout;
    this.recipe = recipe;
  }

  Build build(Tool tool, Commit commit, boolean newAgent) throws IOException, InterruptedException {
    checkout.resetTo(commit);
    if (!recipe.configure().isBlank()) {
      run("configure", recipe.configure(), NO_CACHING, tool, commit);
    }
    long written = System.nanoTime();
    tool.zeroCounts();
    if (newAgent) {
      tool.stopAgent();
    }
    Thread.sleep(Math.max(0, Workspace.SETTLE_MILLIS - (System.nanoTime() - written) / 1_000_000));
    ProcessorTime before = ProcessorTime.of(ProcessHandle.current());
    double millis = run("build", recipe.build(), Map.of(), tool, commit);
    long commandMillis = ProcessorTime.of(ProcessHandle.current()).minus(before).childrenMillis();
    long ended = System.nanoTime();
    tool.drain();
    double drainMillis = (System.nanoTime() - ended) / 1e6;
    ObjectFiles objects = ObjectFiles.in(checkout.tree);
    if (objects.digests().isEmpty()) {
      throw new IOException(
          "The build of %s with %s left no *.o in the checkout."
              .formatted(commit.describe(), tool.name()));
    }
    return new Build(
        millis, drainMillis, commandMillis, tool.takeAgentTime(), tool.counts(), objects);
  }

  /** Deletes objects of the tool's latest build, and builds again with its cache turned off. */
  ObjectFiles remakeUncached(Tool tool, Commit commit, Set<String> objects)
      throws IOException, InterruptedException {
    for (String name : objects) {
      Files.delete(checkout.tree.resolve(name));
    }
    run("build", recipe.build(), NO_CACHING, tool, commit);
    return ObjectFiles.in(checkout.tree);
  }

  Path tree() {
    return checkout.tree;
  }

  /** Late enough that {@code __TIME__} has moved on since any earlier build. */
  Build buildLater(Tool tool, Commit commit) throws IOException, InterruptedException {
    Thread.sleep(NEXT_SECOND_MILLIS);
    return build(tool, commit, false);
  }

  private double run(
      String step, String script, Map<String, String> variables, Tool tool, Commit commit)
      throws IOException, InterruptedException {
    Path log = work.directory.resolve("build.log");
    ProcessBuilder builder =
        work.builder(tool.variables(), List.of("sh", "-ec", script))
            .directory(checkout.tree.toFile())
            .redirectInput(new File("/dev/null"))
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().putAll(recipe.variables(tool.launcher()));
    builder.environment().putAll(variables);
    long start = System.nanoTime();
    int status = builder.start().waitFor();
    double millis = (System.nanoTime() - start) / 1e6;
    if (status != 0) {
      List<String> lines = new String(Files.readAllBytes(log), UTF_8).lines().toList();
      throw new IOException(
          "The %s command exited with %d at %s, with %s. Its log ends:%n%s"
              .formatted(
                  step,
                  status,
                  commit.describe(),
                  tool.name(),
                  String.join(
                      "\n", lines.subList(Math.max(0, lines.size() - LOG_LINES), lines.size()))));
    }
    return millis;
  }
}
