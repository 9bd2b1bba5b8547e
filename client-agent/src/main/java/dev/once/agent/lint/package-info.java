/** The checks of {@code once check-headers}. All text here is raw. */
@NullMarked
package dev.once.agent.lint;

import org.jspecify.annotations.NullMarked;
