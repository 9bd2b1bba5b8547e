/** What both ends of a connection agree on. */
@NullMarked
package dev.once.server.wire;

import org.jspecify.annotations.NullMarked;
