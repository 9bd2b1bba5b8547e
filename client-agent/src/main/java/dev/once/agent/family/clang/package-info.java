/** What sets Clang apart. */
@NullMarked
package dev.once.agent.family.clang;

import org.jspecify.annotations.NullMarked;
