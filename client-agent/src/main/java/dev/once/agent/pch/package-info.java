/** Precompiled headers that a build makes and uses itself. */
@NullMarked
package dev.once.agent.pch;

import org.jspecify.annotations.NullMarked;
