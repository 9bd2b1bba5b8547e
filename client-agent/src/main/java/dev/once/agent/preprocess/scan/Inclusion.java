package dev.once.agent.preprocess.scan;

import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.LexedFile;

/**
 * One time that a unit asked for a file and found it.
 *
 * @param name the path as the compiler spells it
 * @param sameAs how many other files had been met when this one was first met, under any name
 * @param likeEarlier whether GCC would take it for an earlier file, were that one once-only
 */
public record Inclusion(
    String name,
    InputFile file,
    LexedFile content,
    Outcome outcome,
    boolean system,
    int depth,
    int sameAs,
    boolean likeEarlier) {
  /** What came of it. */
  public enum Outcome {
    ENTERED,
    /** Its include guard emptied it. A compiler may or may not open it to find that out. */
    GUARDED,
    /** {@code #pragma once} or {@code #import} kept it out. */
    SKIPPED
  }
}
