/**
 * Plays the builds of generated fleets, and holds the explanation of each miss against what the
 * generator has changed. The oracle knows nothing of how Once chooses a compile to compare with.
 */
@NullMarked
package dev.once.tools.fleet;

import org.jspecify.annotations.NullMarked;
