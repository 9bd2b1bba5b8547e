/** Reads files for a key, and remembers what it saw so that it can be checked again. */
@NullMarked
package dev.once.agent.call.files;

import org.jspecify.annotations.NullMarked;
