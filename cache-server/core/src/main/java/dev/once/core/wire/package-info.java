/** What both ends of a connection agree on. */
@NullMarked
package dev.once.core.wire;

import org.jspecify.annotations.NullMarked;
