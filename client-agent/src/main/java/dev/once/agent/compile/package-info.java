/**
 * The steps of one call, written once for all compiler families. {@code CompileJob} has them up to
 * a hit, and {@code Miss} from there on. It may use every area but {@code cli} and {@code daemon}.
 */
@NullMarked
package dev.once.agent.compile;

import org.jspecify.annotations.NullMarked;
