/** Follows a unit's directives to the files that it includes. */
@NullMarked
package dev.once.agent.preprocess.scan;

import org.jspecify.annotations.NullMarked;
