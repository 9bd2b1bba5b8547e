/** The resident process. */
@NullMarked
package dev.once.agent.daemon;

import org.jspecify.annotations.NullMarked;
