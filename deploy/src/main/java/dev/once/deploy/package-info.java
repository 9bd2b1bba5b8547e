/** What the build runs to finish the distribution. */
@NullMarked
package dev.once.deploy;

import org.jspecify.annotations.NullMarked;
