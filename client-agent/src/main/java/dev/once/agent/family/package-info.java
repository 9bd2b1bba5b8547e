/**
 * What the agent needs to know of a compiler, as interfaces. Each family has a package below this
 * one. It may use {@code preprocess}, {@code call} and {@code os}.
 */
@NullMarked
package dev.once.agent.family;

import org.jspecify.annotations.NullMarked;
