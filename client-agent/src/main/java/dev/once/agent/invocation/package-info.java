/** What a compiler's command line asks for. */
@NullMarked
package dev.once.agent.invocation;

import org.jspecify.annotations.NullMarked;
