/** Runs a compile bare and through any installation of Once, and compares all that it does. */
@NullMarked
package dev.once.tools.compare;

import org.jspecify.annotations.NullMarked;
