package dev.once.agent.preprocess.prune;

import static java.util.Objects.requireNonNullElse;

import com.google.common.primitives.Ints;
import dev.once.agent.preprocess.scan.PreprocessedText;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Finds the lines in which a unit's kept functions and pragmas are written. */
final class Passages {
  private final PreprocessedText text;
  private final Tokens tokens;

  /** The line at this offset of this marker's code, so that lines are counted only once. */
  private int marker = -1;

  private int offset;
  private int line;

  Passages(PreprocessedText text, Tokens tokens) {
    this.text = text;
    this.tokens = tokens;
  }

  /** Each lasts until its file's next token, since the arguments of a macro may. */
  List<Pruning.Passage> of(List<Declaration> declarations, Predicate<String> files) {
    List<Pruning.Passage> passages = new ArrayList<>();
    for (Declaration one : declarations) {
      if (!one.kept || (one.body == one.to && tokens.at(one.from).kind != Word.Kind.PRAGMA)) {
        continue;
      }
      int start = tokens.offset(one.from);
      int next = tokens.offset(one.to);
      int first = text.markerAt(start);
      String file = text.markers().get(first).file();
      int last = text.markerAt(next);
      if (files.test(file)) {
        int firstLine = lineAt(first, start);
        boolean goesOn = one.to < tokens.size() && text.markers().get(last).file().equals(file);
        int lastLine = lineAt(text.markerAt(tokens.offset(one.to - 1)), tokens.offset(one.to - 1));
        passages.add(
            new Pruning.Passage(
                file,
                firstLine,
                goesOn
                    ? Math.max(Math.max(firstLine, lastLine) + 1, lineAt(last, next))
                    : Integer.MAX_VALUE));
      }
      // What a body includes is all a part of it.
      for (int inner = first + 1; inner <= text.markerAt(tokens.offset(one.to - 1)); inner++) {
        String included = text.markers().get(inner).file();
        if (!included.equals(file) && files.test(included)) {
          passages.add(new Pruning.Passage(included, 1, Integer.MAX_VALUE));
        }
      }
    }
    return passages;
  }

  private int lineAt(int ofMarker, int at) {
    if (ofMarker != marker || at < offset) {
      marker = ofMarker;
      offset = text.markers().get(marker).offset();
      line = requireNonNullElse(Ints.tryParse(text.markers().get(marker).line()), 0);
    }
    for (; offset < at; offset++) {
      line += text.code().charAt(offset) == '\n' ? 1 : 0;
    }
    return line;
  }
}
