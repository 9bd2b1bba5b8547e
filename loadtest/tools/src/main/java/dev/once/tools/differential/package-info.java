/**
 * Generates projects and histories of changes, and holds each compile against the bare compiler.
 */
@NullMarked
package dev.once.tools.differential;

import org.jspecify.annotations.NullMarked;
