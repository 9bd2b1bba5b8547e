package dev.once.agent.autopch;

import dev.once.agent.cache.CallCache;
import dev.once.agent.family.Unit;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.scan.Closure;

/**
 * What a miss brings along.
 *
 * @param size about the length of the unit's preprocessed code
 * @param inexact whether it accepts a PCH that may change its result
 */
public record PchRequest(
    Unit unit,
    Closure closure,
    int size,
    Vocabulary words,
    UnitKeys keys,
    CallCache cache,
    boolean inexact) {
  /** How much of the unit's code a preamble holds, from 0 to 1. */
  double shareOf(Preamble preamble) {
    return (double) preamble.codeSize() / size;
  }
}
