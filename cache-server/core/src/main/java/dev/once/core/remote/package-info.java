/** What every kind of remote has: an address, a circuit breaker, and someone who hears of it. */
@NullMarked
package dev.once.core.remote;

import org.jspecify.annotations.NullMarked;
