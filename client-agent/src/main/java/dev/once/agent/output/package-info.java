/** The files that a compile writes: where they go, and their way into and out of entries. */
@NullMarked
package dev.once.agent.output;

import org.jspecify.annotations.NullMarked;
