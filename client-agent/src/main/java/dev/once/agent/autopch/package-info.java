/**
 * Precompiled headers that Once makes unasked, from includes that recur. Those that a build makes
 * itself are each family's business. It may use {@code cache} and what that may use.
 */
@NullMarked
package dev.once.agent.autopch;

import org.jspecify.annotations.NullMarked;
