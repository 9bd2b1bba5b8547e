/** A seeded load on servers, which verifies every byte. */
@NullMarked
package dev.once.loadtest;

import org.jspecify.annotations.NullMarked;
