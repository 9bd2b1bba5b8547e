/** The agent's stores: its directory, and the server behind it. */
@NullMarked
package dev.once.agent.cache;

import org.jspecify.annotations.NullMarked;
