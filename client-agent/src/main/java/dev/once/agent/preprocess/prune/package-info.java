/**
 * Finds the declarations of a preprocessed C unit that nothing in its object can depend on. C has
 * no overloading and no implicit lookup, so a declaration is unused if no kept code spells a name
 * that it declares. Scopes are ignored, which errs towards keeping.
 *
 * <p>An unused declaration is left out only if it is <em>inert</em>: a type, a prototype, an {@code
 * extern} variable, an assertion or a {@code static inline} function, with nothing in it that
 * reaches further. Its errors and warnings are left to the compiler's front end, which must still
 * see the whole unit.
 */
@NullMarked
package dev.once.agent.preprocess.prune;

import org.jspecify.annotations.NullMarked;
