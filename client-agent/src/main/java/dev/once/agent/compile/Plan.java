package dev.once.agent.compile;

import dev.once.agent.key.Location;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.output.DepfileTarget;
import dev.once.agent.output.Destination;
import dev.once.agent.output.OutputPlan;
import dev.once.agent.scan.Unit;
import dev.once.proto.v1.Role;
import java.util.Map;

/**
 * A compile, understood.
 *
 * @param unit whose call has the arguments that the compiler is to get
 */
record Plan(
    Unit unit,
    Location location,
    UnitKeys keys,
    Map<Role, Destination> destinations,
    DepfileTarget target) {
  /** Call it once the keys have been made, since they decide which roots matter. */
  OutputPlan outputs() {
    return new OutputPlan(
        destinations, target, location.mentionedRoots(), unit.toolchain().isClang());
  }
}
