/**
 * Decides what a result depends on, and turns that into keys. It may use {@code family} and what
 * that may use.
 *
 * <p>Besides what {@code docs/correctness.md} lists, a content key covers the preprocessor's
 * decisions: which header each include found, whether that is a system header, and what {@code
 * #pragma once} kept out. It covers the language of messages where GCC's translation of {@code
 * <built-in>} can show. Compilers match a prefix map as a plain string, so that a map for {@code
 * /src/app} also rewrites {@code /src/app-deps}; what each map does to each path is therefore
 * keyed.
 *
 * <p>Hidden inputs are named by code and not by an include. The file of an {@code .incbin} is keyed
 * in every directory that the assembler may search, or as absent. The date is the one that the
 * compiler gives in the caller's time zone. Clang names an OpenMP target region after its file's
 * device and inode, so those are keyed; with GCC the whole command and the working directory are.
 *
 * <p>The code key must also hold what {@code -E} forgets but a compile can show. Warnings depend on
 * indentation, on fall-through comments and on which tokens came from a macro, and GCC's
 * unoptimised code depends on line breaks. So it always covers the layout of the project's code,
 * the comments and directives that can silence a warning, and every macro that the code could
 * reach. It covers each token's line and column unless these are known not to show. A file is keyed
 * whole if it is outside the roots, or has {@code #line}, characters other than ASCII in its code,
 * or {@code //} in C89. All files are keyed whole where comments or checksums can show, as in
 * Clang's debug information. There is no code key if {@code -E} printed a warning, or if the output
 * embeds the command line.
 *
 * <p>A traced program that expands a time macro makes the C library read the time zone, which shows
 * in the trace however the macro was spelt. Only glibc is sure to do that while {@code TZ} is set.
 * The result of a traced program stays with its checkout if any branch of the code may ask for a
 * path, if a root has unusual characters, or if the run had a script or a program that is not known
 * to be harmless. The stored list of what it looked at has no variable's value.
 */
@NullMarked
package dev.once.agent.key;

import org.jspecify.annotations.NullMarked;
