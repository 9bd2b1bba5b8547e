package dev.once.agent.insight.headers;

import dev.once.agent.preprocess.scan.Closure;

/** Something that is likely to break a build or a cache. */
public record Warning(String file, int line, String check, String message) {
  /** At the directive that brought an inclusion in. */
  static Warning at(ScannedUnit unit, int inclusion, String check, String message) {
    Closure.Site site = unit.closure().sites().get(inclusion);
    return new Warning(unit.path(site.parent()), Math.max(1, site.line()), check, message);
  }
}
