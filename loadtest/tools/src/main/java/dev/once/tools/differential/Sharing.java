package dev.once.tools.differential;

import com.google.common.collect.ImmutableList;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Explanation;
import dev.once.tools.compare.Form;
import dev.once.tools.compare.Result;
import java.util.regex.Pattern;

/**
 * Marks the next compile as the first in some new circumstance, where a hit can only be a result
 * from another. A run must have a hit of each kind, or it has not tested that kind of sharing. For
 * the theme of PCHs, what is shared is an automatic PCH, and its use counts in place of a hit.
 */
enum Sharing implements Operation {
  WARNINGS(Theme.MOVES, "with warnings in a new checkout"),
  DEPENDENCY(Theme.MOVES, "with a moved dependency"),
  COLOUR(Theme.MOVES, "with other colour options"),
  RELATIVE_CHECKOUT(Theme.PREFIX_MAP, "with prefix_map in a new checkout"),
  RELATIVE_BUILD(Theme.PREFIX_MAP, "with prefix_map in a new build directory"),
  RELATIVE_DEPENDENCY(Theme.PREFIX_MAP, "with prefix_map and a moved dependency"),
  UNUSED_DECLARATION(Theme.DECLARATIONS, "after an edit to unused declarations"),
  UNUSED_HEADER(Theme.DECLARATIONS, "after including or dropping an unused header"),
  PCH_BEHIND(Theme.PRECOMPILED, "after an edit to the directives ahead of the shared headers"),
  PCH_NOTES(Theme.PRECOMPILED, "with a warning whose note lies in a shared header"),
  PCH_SEARCHES(Theme.PRECOMPILED, "after a change in the searches that find one header"),
  LINK_CHECKOUT(Theme.LINKS, "of a link in a new checkout"),
  LINK_RESTORED(Theme.LINKS, "of a link after a library came and went"),
  LINK_MACHINE(Theme.LINKS, "of a link through the server"),
  CHECK_DIRECTORY(Theme.CHECKS, "of a check's link in a new directory"),
  CHECK_FLIPPED(Theme.CHECKS, "of a check's link after its answer flipped and flipped back");

  static final ImmutableList<Sharing> OF_PCHS =
      ImmutableList.of(PCH_BEHIND, PCH_NOTES, PCH_SEARCHES);

  private static final Pattern SHARED_NOTE = Pattern.compile("/(noted|deep|twice)\\.h:.*note: ");

  final Theme theme;
  final String description;

  Sharing(Theme theme, String description) {
    this.theme = theme;
    this.description = description;
  }

  boolean isOfPch() {
    return theme == Theme.PRECOMPILED;
  }

  /** Clang gets no automatic PCH that is sure to leave its output the same. */
  boolean isExpectedOf(Compiler compiler) {
    return compiler.form() == Form.GNU && (compiler.isGcc() || !isOfPch());
  }

  /** What a run counts of this kind. */
  String event() {
    return isOfPch() ? "PCH use" : "hit";
  }

  boolean isShownBy(Result cached, Explanation explanation, boolean usedPch, Replay replay) {
    if (isOfPch()) {
      return usedPch && (this != PCH_NOTES || SHARED_NOTE.matcher(cached.exit().err()).find());
    }
    return explanation.hit()
        && (theme.links() || explanation.command().isPresent() == (theme == Theme.PREFIX_MAP))
        && (this != WARNINGS || cached.exit().err().contains(replay.tree.top().toString()));
  }

  @Override
  public void apply(Replay replay) {}

  @Override
  public String shell() {
    return "# The first compile " + description + ".";
  }
}
