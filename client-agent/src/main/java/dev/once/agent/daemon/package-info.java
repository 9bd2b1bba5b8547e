/**
 * Accepts launchers, and hands each call to {@code compile} or to the commands. It may use every
 * area but {@code cli}.
 */
@NullMarked
package dev.once.agent.daemon;

import org.jspecify.annotations.NullMarked;
