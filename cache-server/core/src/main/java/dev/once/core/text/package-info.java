/** What people type and read: sizes, durations, TOML files and the log. */
@NullMarked
package dev.once.core.text;

import org.jspecify.annotations.NullMarked;
