package dev.once.agent.preprocess.prune;

/**
 * Since C23, structures with the same members and the same tag, or none, are one type to GCC's
 * optimiser, and the first of them stands for all.
 */
record Lookalikes(Tokens tokens) {
  /** Whether it has a structure that a kept one could be like, other than by a tag in scope. */
  boolean areIn(Declaration declaration) {
    for (int i = declaration.from; i < declaration.to; i++) {
      Word before = tokens.at(i - 1);
      if (tokens.at(i).is('{')
          && tokens.opensMembers(i)
          && (before.kind != Word.Kind.TAG || before.used)
          && !tokens.opensConstants(i)
          && hasOnlyUsedMembers(i)) {
        return true;
      }
    }
    return false;
  }

  private boolean hasOnlyUsedMembers(int brace) {
    for (int i = brace + 1; i < tokens.partner(brace); i = tokens.partner(i) + 1) {
      Word word = tokens.at(i);
      if (word.kind == Word.Kind.NAME && !word.namesType && !word.used && tokens.followsType(i)) {
        return false;
      }
    }
    return true;
  }
}
