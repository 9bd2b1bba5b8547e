/** Runs that do real servers harm under load, and fail if anything is lost. */
@NullMarked
package dev.once.tools.faults;

import org.jspecify.annotations.NullMarked;
