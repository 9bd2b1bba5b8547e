/** Says which build, project, branch, commit and job a call belongs to. */
@NullMarked
package dev.once.agent.insight.provenance;

import org.jspecify.annotations.NullMarked;
