/** Runs a compile bare and through any installation of Once, and compares all that it does. */
@NullMarked
package dev.once.loadtest.compare;

import org.jspecify.annotations.NullMarked;
