package dev.once.tools.bench;

/**
 * One clean build.
 *
 * @param drainMillis the wait for what it left running, which is not in {@code millis}
 * @param commandMillis the processor time of the build command, with all that it waited for
 * @param agent the processor time of the tool's agent, since the tool's previous build
 */
record Build(
    double millis,
    double drainMillis,
    long commandMillis,
    ProcessorTime agent,
    Outcomes outcomes,
    ObjectFiles objects) {}
