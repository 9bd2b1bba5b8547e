/** Holds Once against the bare compiler under every option that the compiler lists. */
@NullMarked
package dev.once.tools.sweep;

import org.jspecify.annotations.NullMarked;
