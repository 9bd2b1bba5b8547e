/**
 * Accepts launchers, and hands each call to {@code compile} or to the commands. It may use every
 * area but {@code cli}.
 *
 * <p>The agent resets the priority, processors and limits of the call that started it. Without
 * privileges it cannot undo niceness or a hard limit, so it makes way for a new agent when a call
 * comes that has neither. Under {@code ulimit -v}, its heap is a quarter of that limit.
 */
@NullMarked
package dev.once.agent.daemon;

import org.jspecify.annotations.NullMarked;
