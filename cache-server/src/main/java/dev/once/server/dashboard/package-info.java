/** Keeps what agents report, and shows it. */
@NullMarked
package dev.once.server.dashboard;

import org.jspecify.annotations.NullMarked;
