/**
 * clang-tidy, whose result is what it finds.
 *
 * <p>A source's entries in the compilation database are keyed with their quoting as it is written.
 * The whole database is keyed if clang-tidy has to guess at an entry, if it may read the file
 * otherwise than as JSON, or if a wrapper could add sources. Findings serve another checkout only
 * if the header filter selects the same files there.
 */
@NullMarked
package dev.once.agent.family.tidy;

import org.jspecify.annotations.NullMarked;
