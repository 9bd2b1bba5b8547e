/** What callers may hold of the server, on either port: connections, threads, memory and disk. */
@NullMarked
package dev.once.server.budget;

import org.jspecify.annotations.NullMarked;
