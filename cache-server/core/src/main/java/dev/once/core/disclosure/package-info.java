/**
 * Decides what of a report may leave the machine that made it. Its lists say what is safe, so that
 * whatever is new stays hidden. Agents and servers both apply them, and neither relies on the
 * other.
 *
 * <p>A value's mark is its HMAC under a random secret. The server makes that secret for one source
 * file in one scope, and gives it and the marks only to tokens that write to that scope. Any other
 * token is told the same for a right guess as for a wrong one. The keys of results count as values,
 * and so do the digests of PCHs, modules, response files and compilation databases.
 */
@NullMarked
package dev.once.core.disclosure;

import org.jspecify.annotations.NullMarked;
