/** Precompiled headers that Once makes unasked, from includes that recur. */
@NullMarked
package dev.once.agent.preamble;

import org.jspecify.annotations.NullMarked;
