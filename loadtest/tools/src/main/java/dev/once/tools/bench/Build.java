package dev.once.tools.bench;

/**
 * One clean build. {@code drainMillis} is the wait for what it left running, and is not in {@code
 * millis}.
 */
record Build(double millis, double drainMillis, Outcomes outcomes, ObjectFiles objects) {}
