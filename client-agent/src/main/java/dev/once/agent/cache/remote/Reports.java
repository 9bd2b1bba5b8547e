package dev.once.agent.cache.remote;

import dev.once.core.store.Key;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.UnitPast;
import java.io.IOException;

/**
 * Where agents share what explains their misses, and what a dashboard shows. No build waits for it.
 */
public interface Reports {
  UnitPast getUnit(Key unit) throws IOException;

  /** Returns false if the version that it replaces is no longer the latest. */
  boolean putUnit(Key unit, UnitPast past, long replaces) throws IOException;

  /** The parts of one share of a build have the same route. */
  void putBuild(Key route, BuildSummary summary, BuildPart part) throws IOException;
}
