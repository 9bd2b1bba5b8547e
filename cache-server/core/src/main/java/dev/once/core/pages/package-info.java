/** Renders reports as pages and as JSON, for the agent's commands and for the dashboard. */
@NullMarked
package dev.once.core.pages;

import org.jspecify.annotations.NullMarked;
