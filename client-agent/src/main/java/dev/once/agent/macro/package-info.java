/** Macro expansion and the arithmetic of conditionals. */
@NullMarked
package dev.once.agent.macro;

import org.jspecify.annotations.NullMarked;
