/** How agents, tools and other nodes reach a server. */
@NullMarked
package dev.once.server.client;

import org.jspecify.annotations.NullMarked;
