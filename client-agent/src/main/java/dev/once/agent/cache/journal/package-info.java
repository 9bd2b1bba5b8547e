/** The counts and the log of a cache directory. */
@NullMarked
package dev.once.agent.cache.journal;

import org.jspecify.annotations.NullMarked;
