/** The agent's end of its conversation with a launcher. */
@NullMarked
package dev.once.agent.call.launcher;

import org.jspecify.annotations.NullMarked;
