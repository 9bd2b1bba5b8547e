/** How agents, tools and other nodes reach a server. */
@NullMarked
package dev.once.core.client;

import org.jspecify.annotations.NullMarked;
