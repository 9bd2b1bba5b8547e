/** Once's own commands. It may use every other area. */
@NullMarked
package dev.once.agent.cli;

import org.jspecify.annotations.NullMarked;
