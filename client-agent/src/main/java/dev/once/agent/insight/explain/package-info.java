/**
 * Explains a miss by an earlier compile of the same unit. What it names must have caused the miss,
 * so in doubt it says that it knows no such compile.
 */
@NullMarked
package dev.once.agent.insight.explain;

import org.jspecify.annotations.NullMarked;
