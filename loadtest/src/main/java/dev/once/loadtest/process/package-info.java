/** Real servers as child processes, for benchmarks, fault runs and tests. */
@NullMarked
package dev.once.loadtest.process;

import org.jspecify.annotations.NullMarked;
