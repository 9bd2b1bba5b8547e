package dev.once.tools.mutation;

import com.google.errorprone.annotations.Immutable;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** The kinds of mutation, and how often each is drawn. */
enum Kind {
  ADD_COMMENT(8, Comments::add),
  COMMENT_IN_DIRECTIVE(6, Comments::addToDirective),
  MOVE_COMMENT(3, Comments::move),
  REMOVE_COMMENT(4, Comments::remove),
  REWORD_COMMENT(7, Comments::reword),
  SHIFT_LINES(6, Layout::shiftLines),
  SHIFT_COLUMNS(6, Layout::shiftColumns),
  CONTINUE_LINE(2, Layout::continueLine),
  ENCODING(2, Layout::changeEncoding),
  RESPELL_TOKEN(2, Layout::respell),
  MACRO_VALUE(7, Macros::changeValue),
  ADD_MACRO(4, Macros::add),
  REMOVE_MACRO(3, Macros::remove),
  MACRO_OPTION(5, Macros::changeOption),
  CONDITION(4, Macros::changeCondition),
  BRANCH(4, Macros::changeBranch),
  INCLUDE_SPELLING(5, Includes::respell),
  INCLUDE_ORDER(2, Includes::rearrange),
  SHADOW_HEADER(1, Includes::shadow),
  PLANT_PROBE(7, Code::plant),
  ADD_DIRECTIVE(3, Code::addDirective),
  RENAME(1, Code::rename),
  LITERAL(1, Code::changeLiteral),
  ADD_DECLARATION(2, Declarations::add),
  REMOVE_DECLARATION(1, Declarations::remove),
  MOVE_DECLARATION(1, Declarations::move),
  CHANGE_TYPE(1, Declarations::changeType),
  ADD_CONSTANT(1, Declarations::addConstant),
  INCLUDE_UNUSED(1, Declarations::includeUnused),
  PLANT_LOOK_ALIKE(2, Declarations::plantLookAlike),
  VARY(16, Code::vary),
  UNDO(2, Code::undo),
  OPTION(2, Surroundings::changeOption),
  VARIABLE(7, Surroundings::setVariables),
  MOVE_CHECKOUT(1, Surroundings::moveCheckout);

  @Immutable
  private interface Mutation {
    Variant of(Target target);
  }

  private static final int FILES_TRIED = 8;

  final int weight;
  private final Mutation mutation;

  Kind(int weight, Mutation mutation) {
    this.weight = weight;
    this.mutation = mutation;
  }

  /** For a unit that can have a pruned key, most mutations are of declarations. */
  int weightWhenPruned() {
    return switch (this) {
      case ADD_DECLARATION,
          REMOVE_DECLARATION,
          MOVE_DECLARATION,
          CHANGE_TYPE,
          ADD_CONSTANT,
          INCLUDE_UNUSED,
          PLANT_LOOK_ALIKE ->
          25 * weight;
      case VARY, UNDO -> 8 * weight;
      default -> weight;
    };
  }

  /** Empty if none of the files that it tries has a place for it. */
  Optional<Variant> apply(Target target) {
    return IntStream.range(0, FILES_TRIED)
        .mapToObj(i -> applyIn(target.inAnyFile()))
        .filter(Optional::isPresent)
        .findFirst()
        .orElse(Optional.empty());
  }

  private Optional<Variant> applyIn(Target target) {
    try {
      return Optional.of(mutation.of(target)).filter(variant -> !variant.equals(target.variant()));
    } catch (Dice.NoChoice e) {
      return Optional.empty();
    }
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
