package dev.once.agent.autopch;

import dev.once.agent.cache.CallCache;
import dev.once.agent.family.Unit;
import dev.once.agent.key.UnitKeys;
import dev.once.agent.preprocess.code.Vocabulary;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.ScanRule;
import dev.once.agent.preprocess.scan.SearchPath;
import java.util.Set;

/**
 * What a miss brings along.
 *
 * @param inexact whether it accepts a PCH that may change its result
 * @param eager whether it wants a PCH that may not pay
 */
public record PchRequest(
    Unit unit,
    Closure closure,
    SearchPath searchPath,
    Set<ScanRule> rules,
    Vocabulary words,
    UnitKeys keys,
    CallCache cache,
    boolean inexact,
    boolean eager) {}
