/**
 * Tells people what happened: why a compile missed, and what is wrong with their headers. It may
 * use {@code cache} and what that may use.
 */
@NullMarked
package dev.once.agent.insight;

import org.jspecify.annotations.NullMarked;
