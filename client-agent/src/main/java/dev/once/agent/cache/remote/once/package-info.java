/** The remote for {@code grpc://} and {@code grpcs://}. */
@NullMarked
package dev.once.agent.cache.remote.once;

import org.jspecify.annotations.NullMarked;
