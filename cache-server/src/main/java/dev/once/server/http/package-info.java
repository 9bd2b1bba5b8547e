/** The server's HTTP routes. */
@NullMarked
package dev.once.server.http;

import org.jspecify.annotations.NullMarked;
