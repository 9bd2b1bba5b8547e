/** The cache server's entry point. */
@NullMarked
package dev.once.server;

import org.jspecify.annotations.NullMarked;
