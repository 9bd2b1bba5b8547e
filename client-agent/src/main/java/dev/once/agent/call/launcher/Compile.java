package dev.once.agent.call.launcher;

import java.util.List;

/**
 * How a launcher is to run the caller's compile.
 *
 * @param toList if there are any, options to add, with the path of a file for {@link
 *     RunResult#listing}
 * @param toListAssembled the same for {@link RunResult#assemblerListing}
 * @param merged whether all that it prints is taken as stderr, for a caller who has one stream for
 *     both
 * @param fallback if there is one, the command to run silently unless {@link
 *     Launcher#confirmOutput} follows
 */
public record Compile(
    List<String> arguments,
    List<String> toList,
    List<String> toListAssembled,
    boolean merged,
    List<String> fallback) {}
