package dev.once.tools.differential;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** A run of phrases of one rule, such as the body of a header or the options of a command. */
record Passage(String rule, Set<String> context, List<Phrase> phrases) {
  static Passage of(Swarm swarm, String rule, int least, int most, String... tags) {
    Set<String> context = Set.of(tags);
    return new Passage(rule, context, swarm.derive(rule, context, least, most));
  }

  List<String> texts() {
    return phrases.stream().map(Phrase::text).filter(text -> !text.isEmpty()).toList();
  }

  /** With a piece of one phrase changed. */
  Passage varied(Swarm swarm) {
    if (phrases.isEmpty()) {
      return extended(swarm, rule);
    }
    List<Phrase> edited = new ArrayList<>(phrases);
    int place = swarm.random.nextInt(edited.size());
    edited.set(place, swarm.vary(edited.get(place), context));
    return new Passage(rule, context, edited);
  }

  Passage respaced(Swarm swarm) {
    return new Passage(
        rule, context, phrases.stream().map(phrase -> swarm.respace(phrase, context)).toList());
  }

  Passage extended(Swarm swarm, String byRule) {
    List<Phrase> edited = new ArrayList<>(phrases);
    edited.add(swarm.random.nextInt(edited.size() + 1), swarm.derive(byRule, context));
    return new Passage(rule, context, edited);
  }

  /** With a phrase changed, added, dropped or moved. */
  Passage edited(Swarm swarm) {
    if (phrases.isEmpty() || swarm.chance(0.5)) {
      return varied(swarm);
    }
    if (swarm.chance(0.45)) {
      return extended(swarm, rule);
    }
    List<Phrase> edited = new ArrayList<>(phrases);
    Phrase taken = edited.remove(swarm.random.nextInt(edited.size()));
    if (swarm.chance(0.25)) {
      edited.add(swarm.random.nextInt(edited.size() + 1), taken);
    }
    return new Passage(rule, context, edited);
  }
}
