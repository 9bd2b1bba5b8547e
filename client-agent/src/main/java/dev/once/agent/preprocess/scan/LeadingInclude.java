package dev.once.agent.preprocess.scan;

/**
 * An include that comes before anything else in a unit: an {@code -include}, or one of the first
 * lines of the source.
 *
 * @param spelling with its quotes or brackets; empty for {@code -include}
 * @param line 0 for {@code -include}
 * @param first its own index among the closure's inclusions
 * @param end the index after the last file that it brought in
 * @param hasIncludes how many {@code __has_include} had been answered by then
 * @param visits the length of the trail by then
 */
public record LeadingInclude(
    String spelling, int line, int first, int end, int hasIncludes, int visits) {}
