/** Once's own commands. */
@NullMarked
package dev.once.agent.cli;

import org.jspecify.annotations.NullMarked;
