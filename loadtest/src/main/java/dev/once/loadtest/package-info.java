/** Benchmarks against peers. */
@NullMarked
package dev.once.loadtest;

import org.jspecify.annotations.NullMarked;
