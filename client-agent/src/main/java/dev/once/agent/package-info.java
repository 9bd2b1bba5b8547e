/** The entry points that the launcher starts. */
@NullMarked
package dev.once.agent;

import org.jspecify.annotations.NullMarked;
