/**
 * The resident process behind {@code once}. Its areas are listed in {@code docs/architecture.md}.
 */
@NullMarked
package dev.once.agent;

import org.jspecify.annotations.NullMarked;
