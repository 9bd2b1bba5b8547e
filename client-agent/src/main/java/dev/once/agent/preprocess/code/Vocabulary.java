package dev.once.agent.preprocess.code;

import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.lex.Segments;
import dev.once.agent.preprocess.lex.WordSet;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.Trail;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;

/**
 * Every word that expanding some of a unit's code could meet, and more. A word is either written,
 * in the code or in a macro that is met, or pasted from such words. Nothing is expanded, so this
 * can rule a word out but never tell that it is used.
 */
public final class Vocabulary {
  /** Real units take fewer than twenty. */
  private static final int MAX_PASSES = 200;

  // What is known of a definition while they are followed.
  private static final byte OTHER = 0;
  private static final byte NUMBER = 1;
  private static final byte ODD_NAME = 2;
  private static final byte MET = 3;

  private final WordSet words = new WordSet(8192);
  private final Set<String> joints = new HashSet<>();
  private final List<Macro> met = new ArrayList<>();

  /** Of the words that are in the set already, with any of these definitions in force. */
  private void follow(List<Macro> definitions) {
    // The passes read only these, since fetching each macro from memory takes most of the time.
    Macro[] unmet = definitions.toArray(new Macro[0]);
    int[] hashes = new int[unmet.length];
    byte[] kinds = new byte[unmet.length];
    for (int i = 0; i < unmet.length; i++) {
      hashes[i] = unmet[i].hash();
      kinds[i] = !unmet[i].hasPlainName() ? ODD_NAME : unmet[i].isDecimalNumber() ? NUMBER : OTHER;
    }
    // Pasting is dear to try, so it waits until nothing else is left to find.
    boolean pasting = false;
    for (int pass = 0; ; pass++) {
      int before = met.size();
      // A macro mostly uses earlier ones, so the first pass goes backwards.
      for (int step = 0; step < unmet.length; step++) {
        int i = pass % 2 == 0 ? unmet.length - 1 - step : step;
        if (kinds[i] != MET
            && (words.contains(hashes[i])
                || kinds[i] == ODD_NAME
                || pass > MAX_PASSES
                || (pasting && kinds[i] != NUMBER && canPaste(unmet[i].name())))) {
          kinds[i] = MET;
          meet(unmet[i]);
        }
      }
      boolean grown = met.size() > before;
      if (!grown && (pasting || joints.isEmpty())) {
        return;
      }
      pasting = !grown;
    }
  }

  private void meet(Macro macro) {
    met.add(macro);
    words.add(macro.hash());
    for (int word : macro.mentions().words()) {
      words.add(word);
    }
    if (!macro.mentions().joints().isEmpty()) {
      joints.addAll(macro.mentions().joints());
    }
  }

  /** Of the visits of the closure's trail that {@code wanted} takes, and of some other words. */
  public static Vocabulary of(
      Closure closure,
      Collection<Macro> predefined,
      IntPredicate wanted,
      Collection<String> others) {
    Vocabulary vocabulary = ofCode(closure, wanted);
    others.forEach(word -> vocabulary.words.add(word.hashCode()));
    List<Macro> definitions = new ArrayList<>(predefined.size() + closure.definitions().size());
    definitions.addAll(predefined);
    for (Closure.Definition definition : closure.definitions()) {
      if (definition.macro() != null) {
        definitions.add(definition.macro());
      }
    }
    vocabulary.follow(definitions);
    return vocabulary;
  }

  /** Of some of the visits that this one was made of. No other macros can come into it. */
  public Vocabulary narrowedTo(Closure closure, IntPredicate wanted) {
    Vocabulary vocabulary = ofCode(closure, wanted);
    vocabulary.follow(met);
    return vocabulary;
  }

  /** Of the same closure, as if the macros that only wrap harmless pragmas were empty. */
  public Vocabulary withoutHarmlessPragmas(Closure closure) {
    Vocabulary vocabulary = ofCode(closure, visit -> true);
    PragmaWrappers wrappers = new PragmaWrappers(met, vocabulary.words);
    vocabulary.follow(met.stream().filter(macro -> !wrappers.isHarmless(macro)).toList());
    return vocabulary;
  }

  private static Vocabulary ofCode(Closure closure, IntPredicate wanted) {
    Vocabulary vocabulary = new Vocabulary();
    Trail trail = closure.trail();
    for (int visit = 0; visit < trail.size(); ) {
      int inclusion = trail.inclusion(visit);
      Segments segments = closure.inclusionAt(visit).content().segments();
      for (; visit < trail.size() && trail.inclusion(visit) == inclusion; visit++) {
        if (segments.hasWords(trail.segment(visit)) && wanted.test(visit)) {
          segments.addWordsTo(vocabulary.words, trail.segment(visit));
        }
      }
    }
    return vocabulary;
  }

  public static Vocabulary of(Collection<String> start, List<Macro> definitions) {
    Vocabulary vocabulary = new Vocabulary();
    start.forEach(word -> vocabulary.words.add(word.hashCode()));
    vocabulary.follow(definitions);
    return vocabulary;
  }

  public boolean mayUse(String word) {
    return mentions(word) || canPaste(word);
  }

  public boolean mayUseAny(Collection<String> some) {
    return some.stream().anyMatch(this::mayUse);
  }

  public boolean has(Mark mark) {
    return words.contains(mark.hash());
  }

  /** The definitions that may be expanded. */
  public List<Macro> macros() {
    return met;
  }

  /** Words that share a hash count as one, which can only add to what may be used. */
  public boolean mentions(String word) {
    return words.contains(word.hashCode());
  }

  public boolean canPaste(String name) {
    return !joints.isEmpty()
        && isSeveralWords(name)
        && (joints.contains("") || joints.stream().anyMatch(name::contains));
  }

  /** {@code __LINE__} and {@code __COUNTER__} supply any digit. */
  private boolean isSeveralWords(String name) {
    int length = name.length();
    boolean[] ends = new boolean[length + 1];
    for (int start = 0; start < length && !ends[length]; start++) {
      if (start > 0 && !ends[start]) {
        continue;
      }
      char first = name.charAt(start);
      ends[start + 1] |= first >= '0' && first <= '9';
      int hash = 0;
      for (int end = start, last = start == 0 ? length - 1 : length; end < last; end++) {
        hash = 31 * hash + name.charAt(end);
        ends[end + 1] |= words.contains(hash);
      }
    }
    return ends[length];
  }
}
