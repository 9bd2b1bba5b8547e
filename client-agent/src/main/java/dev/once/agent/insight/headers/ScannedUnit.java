package dev.once.agent.insight.headers;

import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Inclusion;

/** A unit, with a scan that has kept its steps. */
public record ScannedUnit(Unit unit, Closure closure) {
  /** The absolute, tidy path of an inclusion. */
  public String path(int inclusion) {
    return PathNames.tidy(closure.inclusions().get(inclusion).file().path());
  }

  public Inclusion inclusion(int index) {
    return closure.inclusions().get(index);
  }

  /**
   * Which target of the build it belongs to, where the output's path tells, as with CMake and
   * Meson.
   */
  public String target() {
    return unit.invocation()
        .output()
        .map(output -> output.replaceFirst("(?s)((?:.*\\.(?:dir|p)/)?).*", "$1"))
        .orElse("");
  }
}
