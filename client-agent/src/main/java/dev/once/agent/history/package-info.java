/** Records every compile, and works out why a miss was one. */
@NullMarked
package dev.once.agent.history;

import org.jspecify.annotations.NullMarked;
