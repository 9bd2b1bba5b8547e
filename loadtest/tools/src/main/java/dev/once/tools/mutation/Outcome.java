package dev.once.tools.mutation;

/** What came of one mutation, or the sum for several. */
record Outcome(
    int mutations, int hits, int broken, int compared, int incomparable, int differences) {
  static final Outcome NONE = new Outcome(0, 0, 0, 0, 0, 0);
  static final String HEADINGS = "mutations   hits  broken  compared  not comparable  differences";

  Outcome plus(Outcome other) {
    return new Outcome(
        mutations + other.mutations,
        hits + other.hits,
        broken + other.broken,
        compared + other.compared,
        incomparable + other.incomparable,
        differences + other.differences);
  }

  String row() {
    return "%9d %6d %7d %9d %15d %12d"
        .formatted(mutations, hits, broken, compared, incomparable, differences);
  }
}
