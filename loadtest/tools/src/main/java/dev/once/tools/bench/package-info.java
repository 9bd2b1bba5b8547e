/** Measures Once beside its peers. */
@NullMarked
package dev.once.tools.bench;

import org.jspecify.annotations.NullMarked;
