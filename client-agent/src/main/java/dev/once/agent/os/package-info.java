/**
 * The operating system, in bytes. Java's own file API cannot name every file. It uses no other
 * area.
 */
@NullMarked
package dev.once.agent.os;

import org.jspecify.annotations.NullMarked;
