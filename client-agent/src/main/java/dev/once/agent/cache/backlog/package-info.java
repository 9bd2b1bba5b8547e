/** The uploads that are yet to be made, kept on disk so that they outlive their job and agent. */
@NullMarked
package dev.once.agent.cache.backlog;

import org.jspecify.annotations.NullMarked;
