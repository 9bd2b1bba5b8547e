/** The store in a cache directory, which several agents may share. */
@NullMarked
package dev.once.agent.cache.local;

import org.jspecify.annotations.NullMarked;
