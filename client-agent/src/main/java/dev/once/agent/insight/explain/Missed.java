package dev.once.agent.insight.explain;

import dev.once.proto.v1.UnitSnapshot;

/**
 * What only this machine knows of the compile that is to be explained.
 *
 * @param whole its snapshot, with all values
 * @param mappable whether {@code prefix_map} is off, and would make a relative command of it
 */
public record Missed(UnitSnapshot whole, boolean mappable) {}
