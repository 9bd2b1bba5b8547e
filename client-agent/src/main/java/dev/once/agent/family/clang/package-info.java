/**
 * What sets Clang apart.
 *
 * <p>Clang reads the files of a PCH or a module again, so their content is keyed with it. Without a
 * depfile, only a run with {@code -fsyntax-only} shows what it reads after loading a PCH. If the
 * agent dies while a PCH is made without its times, the launcher makes it again as the caller
 * asked.
 */
@NullMarked
package dev.once.agent.family.clang;

import org.jspecify.annotations.NullMarked;
