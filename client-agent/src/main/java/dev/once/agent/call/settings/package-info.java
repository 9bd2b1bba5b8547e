/** Settings, from the environment and from TOML files. */
@NullMarked
package dev.once.agent.call.settings;

import org.jspecify.annotations.NullMarked;
