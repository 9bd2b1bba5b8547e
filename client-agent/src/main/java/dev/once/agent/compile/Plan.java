package dev.once.agent.compile;

import dev.once.agent.autopch.AutoPchRules;
import dev.once.agent.cache.result.OutputPlan;
import dev.once.agent.call.command.Effect;
import dev.once.agent.family.Destination;
import dev.once.agent.family.Outputs;
import dev.once.agent.family.Unit;
import dev.once.agent.key.Location;
import dev.once.agent.key.UnitKeys;
import dev.once.proto.v1.Role;
import java.util.Map;

/**
 * A compile, understood.
 *
 * @param unit whose call has the arguments that the compiler is to get
 * @param autoPch whether it may use an automatic PCH
 */
record Plan(Unit unit, Location location, UnitKeys keys, Outputs written, boolean autoPch) {
  /** Call it once the keys have been made, since they decide which roots matter. */
  OutputPlan outputs() {
    return new OutputPlan(written, location.mentionedRoots(), source());
  }

  Map<Role, Destination> destinations() {
    return written.destinations();
  }

  /** An absolute path. */
  String source() {
    return unit.files().absolute(unit.invocation().source());
  }

  /** Whether two runs of the compile can be expected to give the same bytes. */
  boolean isReproducible() {
    return !unit.invocation().has(Effect.IRREPRODUCIBLE)
        && !(autoPch && !AutoPchRules.isExact(unit));
  }
}
