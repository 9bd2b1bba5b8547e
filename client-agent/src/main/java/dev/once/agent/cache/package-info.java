/**
 * Where results are kept: a cache directory, and the remote behind it. It may use {@code key} and
 * what that may use.
 */
@NullMarked
package dev.once.agent.cache;

import org.jspecify.annotations.NullMarked;
