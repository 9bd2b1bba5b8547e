/** Macro expansion and the arithmetic of conditionals. */
@NullMarked
package dev.once.agent.preprocess.macro;

import org.jspecify.annotations.NullMarked;
