/** The checks of {@code once check-headers}. All text here is raw. */
@NullMarked
package dev.once.agent.insight.headers;

import org.jspecify.annotations.NullMarked;
