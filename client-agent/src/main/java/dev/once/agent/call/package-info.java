/**
 * What one call brings along: its launcher, command line, settings and files. It may use {@code
 * os}.
 */
@NullMarked
package dev.once.agent.call;

import org.jspecify.annotations.NullMarked;
