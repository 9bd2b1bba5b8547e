/** Mutates real units, and holds each of Once's hits against the bare compiler. */
@NullMarked
package dev.once.tools.mutation;

import org.jspecify.annotations.NullMarked;
