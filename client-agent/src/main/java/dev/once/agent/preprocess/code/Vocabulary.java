package dev.once.agent.preprocess.code;

import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.lex.Mark;
import dev.once.agent.preprocess.lex.WordSet;
import dev.once.agent.preprocess.scan.Closure;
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

  private final WordSet words = new WordSet();
  private final Set<String> joints = new HashSet<>();
  private final List<Macro> met = new ArrayList<>();

  /** Of the words that are in the set already, with any of these definitions in force. */
  private void follow(List<Macro> definitions) {
    List<Macro> unmet = definitions;
    // Pasting is dear to try, so it waits until nothing else is left to find.
    boolean pasting = false;
    for (int pass = 0; ; pass++) {
      List<Macro> left = new ArrayList<>(unmet.size());
      // A macro mostly uses earlier ones, so the first pass goes backwards.
      for (int i = unmet.size() - 1; i >= 0; i--) {
        Macro macro = unmet.get(i);
        if (mentions(macro.name())
            || !macro.hasPlainName()
            || pass > MAX_PASSES
            || (pasting && !macro.isDecimalNumber() && canPaste(macro.name()))) {
          meet(macro);
        } else {
          left.add(macro);
        }
      }
      boolean grown = left.size() < unmet.size();
      if (!grown && pasting) {
        return;
      }
      pasting = !grown;
      unmet = left;
    }
  }

  private void meet(Macro macro) {
    met.add(macro);
    words.add(macro.name().hashCode());
    for (int word : macro.mentions().words()) {
      words.add(word);
    }
    joints.addAll(macro.mentions().joints());
  }

  /** Of the visits of the closure's trail that {@code wanted} takes, and of some other words. */
  public static Vocabulary of(
      Closure closure,
      Collection<Macro> predefined,
      IntPredicate wanted,
      Collection<String> others) {
    Vocabulary vocabulary = new Vocabulary();
    for (int visit = 0; visit < closure.trail().size(); visit++) {
      if (wanted.test(visit)) {
        closure
            .inclusionAt(visit)
            .content()
            .segments()
            .addWordsTo(vocabulary.words, closure.trail().segment(visit));
      }
    }
    others.forEach(word -> vocabulary.words.add(word.hashCode()));
    List<Macro> definitions = new ArrayList<>(predefined);
    for (Closure.Definition definition : closure.definitions()) {
      if (definition.macro() != null) {
        definitions.add(definition.macro());
      }
    }
    vocabulary.follow(definitions);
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
    for (String joint : joints.contains("") ? List.of("") : joints) {
      if (name.contains(joint)) {
        return isSeveralWords(name);
      }
    }
    return false;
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
