/** The entry points, which put the agent and the server together into one program. */
@NullMarked
package dev.once.deploy;

import org.jspecify.annotations.NullMarked;
