package dev.once.agent.preprocess.prune;

import java.util.ArrayList;
import java.util.List;

/** One declaration or function at the top level of a unit, as a range of its tokens. */
final class Declaration {
  final int from;

  /** Where a function's body starts, or else the end. */
  final int body;

  final int to;

  /** The functions and variables that it declares. */
  final List<Word> symbols = new ArrayList<>(1);

  /** Whether it is of a form that puts nothing into the object, and changes nothing else in it. */
  boolean inert;

  boolean ofProject;
  boolean kept;

  /** The braces that open the constants of its enumerations, outside any function. */
  final List<Integer> enumerations = new ArrayList<>(0);

  Declaration(int from, int body, int to) {
    this.from = from;
    this.body = body;
    this.to = to;
  }
}
