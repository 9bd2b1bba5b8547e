/** What a server tells Prometheus. */
@NullMarked
package dev.once.server.metrics;

import org.jspecify.annotations.NullMarked;
