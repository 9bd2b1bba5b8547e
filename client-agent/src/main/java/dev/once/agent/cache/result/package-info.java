/** A compile's outputs, on their way into entries and out of them. */
@NullMarked
package dev.once.agent.cache.result;

import org.jspecify.annotations.NullMarked;
