package dev.once.agent.compile.relative;

import dev.once.agent.call.Remedy;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Stage;
import dev.once.agent.family.RelativeForm;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Location;
import dev.once.agent.key.Root;
import dev.once.agent.os.PathNames;
import dev.once.proto.v1.UnitSnapshot;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Foresees how far relative paths would take a unit, for the advice after a miss. */
public final class Reach {
  private Reach() {}

  /** The unit is as the caller gave it. No file is added to its build directory. */
  public static UnitSnapshot.Reach of(Unit unit, Location location, boolean hasPrefix) {
    Optional<String> obstacle = Obstacles.find(unit, location, hasPrefix);
    if (obstacle.isEmpty() || obstacle.get().equals(RelativeForm.PCH_OUTSIDE)) {
      UnitSnapshot.Reach.Builder reach = Ways.foresee(unit, location);
      // Behind a prefix the working directory keeps its name, which only the maps can hide.
      return reach
          .setByPrefixMap(!hasPrefix || !reach.getShowsLayout())
          .setStep(obstacle.isEmpty() ? "" : Remedy.PCH_BELOW.text)
          .build();
    }
    Invocation invocation = unit.invocation();
    if (invocation.stage() != Stage.PREPROCESSED
        || invocation.hasDebugInfo()
        || invocation.has(Effect.EMBEDS_COMMAND)
        || invocation.has(Effect.EMBEDS_DIRECTORY)
        || unit.toolchain().hidesOptions()) {
      return UnitSnapshot.Reach.getDefaultInstance();
    }
    return UnitSnapshot.Reach.newBuilder()
        .setByHand(true)
        .setShowsLayout(true)
        .setStep(hasAbsolutePaths(invocation, location) ? Remedy.RELATIVE_PATHS.text : "")
        .build();
  }

  private static boolean hasAbsolutePaths(Invocation invocation, Location location) {
    List<Root> own =
        location.roots().all().stream()
            .filter(root -> root.tag() == Root.SOURCE || root.tag() == Root.BUILD)
            .toList();
    return Stream.of(
            List.of(invocation.source()),
            invocation.values(Effect.SEARCH),
            invocation.forcedIncludes())
        .flatMap(List::stream)
        .anyMatch(
            path ->
                PathNames.isAbsolute(path) && own.stream().anyMatch(root -> root.contains(path)));
  }
}
