/**
 * Decides what of a report may leave the machine that made it. Its lists say what is safe, so that
 * whatever is new stays hidden. Agents and servers both apply them, and neither relies on the
 * other.
 */
@NullMarked
package dev.once.core.disclosure;

import org.jspecify.annotations.NullMarked;
