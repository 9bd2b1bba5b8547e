package dev.once.tools.sweep;

/** A state of the probe. None differs from the first in a way that shows without some option. */
enum Scene {
  FIRST("at first"),
  OTHER_CHECKOUT("in another checkout"),
  COMMENT("after a comment changed"),
  UNUSED_MACRO("after an unused macro was added"),
  UNUSED_DEFINE("after an unused -D changed"),
  MOVED_CODE("after the code moved by a line"),
  ALL_AT_ONCE("in another checkout, after edits");

  final String description;

  Scene(String description) {
    this.description = description;
  }

  boolean has(Scene change) {
    return this == change || this == ALL_AT_ONCE;
  }
}
