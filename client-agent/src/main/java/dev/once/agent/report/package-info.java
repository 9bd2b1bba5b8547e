/** What became of each compile, and why. */
@NullMarked
package dev.once.agent.report;

import org.jspecify.annotations.NullMarked;
