/** Takes one compile from the launcher's call to its result. */
@NullMarked
package dev.once.agent.compile;

import org.jspecify.annotations.NullMarked;
