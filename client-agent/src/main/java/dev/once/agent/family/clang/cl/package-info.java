/**
 * Clang with the command line of Microsoft's compiler.
 *
 * <p>Under {@code /Yu} the compiler skips all text before the named header, or before {@code
 * #pragma hdrstop}, and so does the scan. Clang, unlike Microsoft's compiler, obeys each {@code
 * #define} in that text, even in a branch that would not be taken. Other misses always run the
 * preprocessor, since Microsoft's has more quirks than the scan knows. The names in an unnamed
 * namespace hold a hash of the source's path.
 */
@NullMarked
package dev.once.agent.family.clang.cl;

import org.jspecify.annotations.NullMarked;
