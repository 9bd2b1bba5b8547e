package dev.once.agent.insight.explain;

import dev.once.proto.v1.UnitSnapshot;
import java.util.Set;

/**
 * What only this machine knows of the compile that is to be explained.
 *
 * @param whole its snapshot, with all values
 * @param mappable whether {@code prefix_map} is off, and would make a relative command of it
 * @param survived whether it has hit after all, under a looser key
 * @param changes how its build's other units have found their configuration changed. Its own
 *     explanation adds to them.
 */
public record Missed(UnitSnapshot whole, boolean mappable, boolean survived, Set<String> changes) {}
