/**
 * Finds what a unit includes without running a compiler. It is told the rules by a family, and
 * knows none of them by name. It may use {@code call} and {@code os}.
 */
@NullMarked
package dev.once.agent.preprocess;

import org.jspecify.annotations.NullMarked;
