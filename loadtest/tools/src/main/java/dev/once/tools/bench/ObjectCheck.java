package dev.once.tools.bench;

import dev.once.tools.bench.Checkout.Commit;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** Compares each tool's objects with the bare compiler's. */
final class ObjectCheck {
  private static final class Tally {
    long same;
    long different;
    long incomparable;
  }

  private final CleanBuilder builder;
  private final PrintWriter out;
  private final Map<String, Tally> tallies = new LinkedHashMap<>();

  /** At each commit, the objects on which the bare compiler does not agree with itself. */
  private final Map<Commit, Set<String>> unsteady = new HashMap<>();

  ObjectCheck(CleanBuilder builder, PrintWriter out) {
    this.builder = builder;
    this.out = out;
  }

  void compare(Commit commit, Tool bare, ObjectFiles expected, Tool tool, ObjectFiles actual)
      throws IOException, InterruptedException {
    Set<String> differing = actual.differingFrom(expected);
    if (!differing.isEmpty() && !unsteady.containsKey(commit)) {
      unsteady.put(commit, builder.buildLater(bare, commit).objects().differingFrom(expected));
    }
    Tally tally = tallies.computeIfAbsent(tool.name(), name -> new Tally());
    tally.same +=
        expected.digests().keySet().stream().filter(name -> !differing.contains(name)).count();
    for (String name : differing) {
      if (unsteady.getOrDefault(commit, Set.of()).contains(name)) {
        tally.incomparable++;
      } else {
        tally.different++;
        out.printf(
            "  %s: %s differs from the bare compiler's at %s%n",
            tool.name(), name, commit.describe());
      }
    }
  }

  boolean foundDifferenceIn(String tool) {
    Tally tally = tallies.get(tool);
    return tally != null && tally.different > 0;
  }

  void print() {
    out.println(
        tallies.isEmpty()
            ? "No objects were compared: that takes the bare compiler and a cache."
            : "Objects, beside the bare compiler's");
    tallies.forEach(
        (name, tally) ->
            out.printf(
                "  %s: %d the same, %d different, %d not comparable%n",
                name, tally.same, tally.different, tally.incomparable));
  }
}
