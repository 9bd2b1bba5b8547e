/**
 * Precompiled headers that Once makes unasked, from includes that recur. Those that a build makes
 * itself are each family's business. It may use {@code cache} and what that may use.
 *
 * <p>A preamble is a run of headers that a unit starts with. The system headers before any of the
 * project's code outlast edits. Longer runs hold the project's headers too, whether the source
 * includes them or a header that has had only directives so far.
 *
 * <p>A PCH does not keep all of a compiler's state. So a preamble ends before a header that would
 * do anything when the unit includes it again, or that leaves a pragma in force. With Clang and
 * {@code -Wunused-private-field}, it also ends before a project's header that may declare a private
 * field, since the PCH would lose that warning. A PCH puts its headers ahead of the directives that
 * lead to them, so the unit is scanned again in that order, and must take the same branches and end
 * with the same macros. No condition may meet a macro that the new order sets otherwise, since it
 * could warn in one order only.
 *
 * <p>Three checks come before a PCH is offered. Alone, the preamble must compile silently and
 * preprocess as it does in the unit, which rules out {@code __BASE_FILE__}. Test code must find the
 * same state after the headers as after the PCH. A preamble that fails either is refused, and a
 * shorter one is tried. Lastly, the unit that led to the PCH must give the same object and
 * diagnostics with it as its own plain compile has, or the PCH is retired, and no agent of that
 * remote makes or fetches it again. If that unit does not compile, the PCH waits for the next.
 *
 * <p>Clang fails the trial of compilers, whose outcome is kept for a week, because a PCH changes
 * the code that follows it in ways that no check of the PCH can rule out.
 *
 * <p>A compile with a PCH lists the files that it reads after it, which confirms that part of the
 * scan. The caller's depfile comes from the scan, or else from a run of {@code -E}.
 */
@NullMarked
package dev.once.agent.autopch;

import org.jspecify.annotations.NullMarked;
