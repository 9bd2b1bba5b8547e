/**
 * What GCC and Clang have in common: the command line, and the ways to ask them about it.
 *
 * <p>Nothing is assumed about where a compiler looks. Its answer to {@code -###} is renewed when a
 * path that it looked at or a variable that it may read changes, and its search path when a
 * directory appears, goes or becomes the same as another.
 *
 * <p>A variable that no list describes is ignored unless it has a capital letter and its name
 * occurs in the toolchain's programs. Any large program holds single words such as {@code VERSION}
 * by chance, so for those the compiler is only asked again, and its answers are keyed. The value
 * itself is keyed if the name has an underscore.
 *
 * <p>The extra runs of a wrapper get none of the caller's open files, and are not made if a pipe is
 * among the inputs, so they cannot use up what the real compile must read. With a prefix command,
 * the depfile's name and target are spelt out, because distcc would get them wrong.
 */
@NullMarked
package dev.once.agent.family.gnu;

import org.jspecify.annotations.NullMarked;
