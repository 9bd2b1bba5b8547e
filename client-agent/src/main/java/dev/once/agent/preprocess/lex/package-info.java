/** Reduces a source file to its directives, once for each content. */
@NullMarked
package dev.once.agent.preprocess.lex;

import org.jspecify.annotations.NullMarked;
