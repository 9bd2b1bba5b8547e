/** Finds out what a compiler is and what it predefines, by asking it. */
@NullMarked
package dev.once.agent.toolchain;

import org.jspecify.annotations.NullMarked;
