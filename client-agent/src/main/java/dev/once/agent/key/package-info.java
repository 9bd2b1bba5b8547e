/**
 * Decides what a result depends on, and turns that into keys. It may use {@code family} and what
 * that may use.
 */
@NullMarked
package dev.once.agent.key;

import org.jspecify.annotations.NullMarked;
