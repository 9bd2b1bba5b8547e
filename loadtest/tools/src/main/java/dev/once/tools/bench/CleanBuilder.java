package dev.once.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.tools.bench.Checkout.Commit;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds a commit from clean, always in the same path, and times the build command alone. */
final class CleanBuilder {
  private static final int LOG_LINES = 30;

  /**
   * Caches distrust a file that was written a moment ago, which would count against the tool that
   * comes first.
   */
  private static final long SETTLE_MILLIS = 1100;

  /** So that configuring does not ask the compiler what a timed build would have had to. */
  private static final Map<String, String> NO_CACHING =
      Map.of("ONCE_DISABLE", "1", "CCACHE_DISABLE", "1");

  private final Workspace work;
  private final Checkout checkout;
  private final Recipe recipe;
  private @Nullable Commit previous;

  CleanBuilder(Workspace work, Checkout checkout, Recipe recipe) {
    this.work = work;
    this.checkout = checkout;
    this.recipe = recipe;
  }

  Build build(Tool tool, Commit commit, boolean newAgent) throws IOException, InterruptedException {
    checkout.resetTo(commit);
    boolean configures = !recipe.configure().isBlank();
    if (configures) {
      run("configure", recipe.configure(), NO_CACHING, tool, commit);
    }
    if (configures || !commit.equals(previous)) {
      Thread.sleep(SETTLE_MILLIS);
    }
    previous = commit;
    tool.zeroCounts();
    if (newAgent) {
      tool.stopAgent();
    }
    double millis = run("build", recipe.build(), Map.of(), tool, commit);
    long ended = System.nanoTime();
    tool.drain();
    double drainMillis = (System.nanoTime() - ended) / 1e6;
    ObjectFiles objects = ObjectFiles.in(checkout.tree);
    if (objects.digests().isEmpty()) {
      throw new IOException(
          "The build of %s with %s left no *.o in the checkout."
              .formatted(commit.describe(), tool.name()));
    }
    return new Build(millis, drainMillis, tool.counts(), objects);
  }

  /** Late enough that {@code __TIME__} has moved on since any earlier build. */
  Build buildLater(Tool tool, Commit commit) throws IOException, InterruptedException {
    Thread.sleep(SETTLE_MILLIS);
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
