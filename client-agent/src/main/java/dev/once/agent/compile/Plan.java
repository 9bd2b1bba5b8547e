package dev.once.agent.compile;

import dev.once.agent.invocation.Effect;
import dev.once.agent.invocation.Invocation;
import dev.once.agent.invocation.Stage;
import dev.once.agent.key.Location;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.output.DepfileTarget;
import dev.once.agent.output.Destination;
import dev.once.agent.output.OutputPlan;
import dev.once.agent.preamble.AutoPchRules;
import dev.once.agent.scan.Unit;
import dev.once.proto.v1.Role;
import java.util.Map;

/**
 * A compile, understood.
 *
 * @param unit whose call has the arguments that the compiler is to get
 * @param autoPch whether it may use an automatic PCH
 */
record Plan(
    Unit unit,
    Location location,
    UnitKeys keys,
    Map<Role, Destination> destinations,
    DepfileTarget target,
    boolean autoPch) {
  /** Call it once the keys have been made, since they decide which roots matter. */
  OutputPlan outputs() {
    return new OutputPlan(
        destinations,
        target,
        location.mentionedRoots(),
        unit.toolchain().isClang(),
        primary(),
        unit.files().absolute(unit.invocation().source()));
  }

  private OutputPlan.Primary primary() {
    if (unit.invocation().stage() != Stage.PRECOMPILED_HEADER
        || unit.invocation().has(Effect.OMITS_PCH_TIMES)) {
      return OutputPlan.Primary.ORDINARY;
    }
    return unit.toolchain().isClang()
        ? OutputPlan.Primary.CLANG_PCH_WITH_TIMES
        : OutputPlan.Primary.GCC_PCH;
  }

  /** Whether two runs of the compile can be expected to give the same bytes. */
  boolean isReproducible() {
    Invocation invocation = unit.invocation();
    boolean random =
        invocation.stage() == Stage.PRECOMPILED_HEADER
            || (invocation.has(Effect.RANDOM) && !invocation.has(Effect.SEED));
    return (unit.toolchain().isClang() || !random) && !(autoPch && !AutoPchRules.isExact(unit));
  }
}
