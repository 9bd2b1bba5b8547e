/** Decides what a result depends on, and turns that into keys. */
@NullMarked
package dev.once.agent.key;

import org.jspecify.annotations.NullMarked;
