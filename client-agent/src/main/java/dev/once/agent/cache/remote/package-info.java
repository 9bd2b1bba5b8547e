/** What the agent needs of a cache on the network. Each kind has a package below this one. */
@NullMarked
package dev.once.agent.cache.remote;

import org.jspecify.annotations.NullMarked;
