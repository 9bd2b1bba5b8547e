/** What sets GCC apart. */
@NullMarked
package dev.once.agent.family.gcc;

import org.jspecify.annotations.NullMarked;
