package dev.once.tools.differential;

import dev.once.tools.compare.Explanation;
import dev.once.tools.compare.Result;

/**
 * Marks the next compile as the first in some new circumstance, where a hit can only be a result
 * from another. A run must have a hit of each kind, or it has not tested that kind of sharing.
 */
enum Sharing implements Operation {
  WARNINGS(Theme.MOVES, "with warnings in a new checkout"),
  DEPENDENCY(Theme.MOVES, "with a moved dependency"),
  COLOUR(Theme.MOVES, "with other colour options"),
  RELATIVE_CHECKOUT(Theme.PREFIX_MAP, "with prefix_map in a new checkout"),
  RELATIVE_BUILD(Theme.PREFIX_MAP, "with prefix_map in a new build directory"),
  RELATIVE_DEPENDENCY(Theme.PREFIX_MAP, "with prefix_map and a moved dependency"),
  UNUSED_DECLARATION(Theme.DECLARATIONS, "after an edit to unused declarations"),
  UNUSED_HEADER(Theme.DECLARATIONS, "after including or dropping an unused header");

  final Theme theme;
  final String description;

  Sharing(Theme theme, String description) {
    this.theme = theme;
    this.description = description;
  }

  boolean isShownBy(Result cached, Explanation explanation, Replay replay) {
    return explanation.hit()
        && explanation.command().isPresent() == (theme == Theme.PREFIX_MAP)
        && (this != WARNINGS || cached.exit().err().contains(replay.tree.top().toString()));
  }

  @Override
  public void apply(Replay replay) {}

  @Override
  public String shell() {
    return "# The first compile " + description + ".";
  }
}
