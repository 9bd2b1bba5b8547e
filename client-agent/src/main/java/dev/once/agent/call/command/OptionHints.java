package dev.once.agent.call.command;

import java.util.List;

/**
 * What the user has said of options that Once does not know. A pattern is an option's name, which
 * ends in "*" if a value is joined to it, or in "_" if one follows as the next word.
 *
 * @param plain they change only the code and the diagnostics
 * @param readFiles their value names a file that the compiler reads
 * @param ignored they change nothing in the result
 * @param extraFiles are keyed for every unit, and may be loaded as plugins
 */
public record OptionHints(
    List<String> plain, List<String> readFiles, List<String> ignored, List<String> extraFiles) {
  public static final OptionHints NONE =
      new OptionHints(List.of(), List.of(), List.of(), List.of());
}
