/** What GCC and Clang have in common: the command line, and the ways to ask them about it. */
@NullMarked
package dev.once.agent.family.gnu;

import org.jspecify.annotations.NullMarked;
