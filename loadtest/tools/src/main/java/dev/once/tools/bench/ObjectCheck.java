package dev.once.tools.bench;

import dev.once.tools.bench.Checkout.Commit;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

/** Compares each tool's objects with the bare compiler's, or first with a {@link Witness}'s. */
final class ObjectCheck {
  private static final class Tally {
    long same;
    long different;
    long incomparable;
  }

  private final CleanBuilder builder;
  private final Bare bare;
  private final PrintWriter out;
  private final Map<String, Tally> tallies = new LinkedHashMap<>();
  private final Map<Commit, ObjectFiles> ofBare = new HashMap<>();
  private final Map<Commit, ObjectFiles> witnessed = new HashMap<>();

  /** At each commit, the objects on which the bare compiler does not agree with itself. */
  private final Map<Commit, Set<String>> unsteady = new HashMap<>();

  ObjectCheck(CleanBuilder builder, Bare bare, PrintWriter out) {
    this.builder = builder;
    this.bare = bare;
    this.out = out;
  }

  void noteBare(Commit commit, ObjectFiles objects) {
    ofBare.put(commit, objects);
  }

  /** These stand in for the bare compiler's, for a tool that agrees with them. */
  void noteWitnessed(Commit commit, ObjectFiles objects) {
    witnessed.put(commit, objects);
  }

  void compare(Commit commit, Tool tool, ObjectFiles actual)
      throws IOException, InterruptedException {
    ObjectFiles expected = ofBare.getOrDefault(commit, witnessed.get(commit));
    if (expected == null) {
      return;
    }
    // The witness has been corrected by the bare compiler where it differs from ccache.
    boolean settled = ofBare.containsKey(commit) || tool instanceof Ccache;
    if (!settled && !actual.equals(expected)) {
      expected = builder.build(bare, commit, false).objects();
      noteBare(commit, expected);
    }
    Set<String> differing = actual.differingFrom(expected);
    if (!differing.isEmpty() && ofBare.containsKey(commit) && !unsteady.containsKey(commit)) {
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
            ? "No objects were compared: that takes a cache, and ccache or the bare compiler."
            : "Objects, beside the bare compiler's"
                + (ofBare.keySet().containsAll(witnessed.keySet())
                    ? ""
                    : " or those that it made for ccache"));
    tallies.forEach(
        (name, tally) ->
            out.printf(
                "  %s: %d the same, %d different, %d not comparable%n",
                name, tally.same, tally.different, tally.incomparable));
  }
}
