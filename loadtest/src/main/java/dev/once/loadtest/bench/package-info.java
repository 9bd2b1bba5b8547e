/** Measures Once beside its peers. */
@NullMarked
package dev.once.loadtest.bench;

import org.jspecify.annotations.NullMarked;
