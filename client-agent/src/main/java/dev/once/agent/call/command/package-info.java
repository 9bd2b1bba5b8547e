/** What a compiler's command line asks for, whichever way it was spelt. */
@NullMarked
package dev.once.agent.call.command;

import org.jspecify.annotations.NullMarked;
