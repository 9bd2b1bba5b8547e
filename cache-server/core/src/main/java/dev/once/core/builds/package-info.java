/**
 * Answers questions about builds from their records, alike for the agent's commands and for the
 * dashboard. The names of the public records' components, in snake case, are fields of the JSON.
 */
@NullMarked
package dev.once.core.builds;

import org.jspecify.annotations.NullMarked;
