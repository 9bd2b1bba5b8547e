/** Real servers as child processes, for benchmarks, fault runs and tests. */
@NullMarked
package dev.once.tools.process;

import org.jspecify.annotations.NullMarked;
