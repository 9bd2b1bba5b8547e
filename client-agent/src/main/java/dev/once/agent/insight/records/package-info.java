/** Records every compile, and works out why a miss was one. */
@NullMarked
package dev.once.agent.insight.records;

import org.jspecify.annotations.NullMarked;
