package dev.once.agent.preprocess.scan;

import com.google.protobuf.ByteString;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.LexedFile;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides what {@code #pragma once} and {@code #import} keep out, by each compiler's idea of a
 * file.
 */
final class OnceOnly {
  /** The time counts to the second. */
  private record Likeness(ByteString text, long seconds) {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Likeness that && seconds == that.seconds && text.equals(that.text);
    }

    @Override
    public int hashCode() {
      return text.hashCode();
    }
  }

  /** What has become of one file, under any of its names. */
  static final class State {
    private boolean entered;
    private boolean marked;

    boolean wasEntered() {
      return entered;
    }

    /** Returns false if the file is kept out. */
    boolean enter(boolean imported) {
      boolean keptOut = marked || (imported && entered);
      marked |= imported;
      entered = true;
      return !keptOut;
    }
  }

  private final boolean byLikeness;
  private final Map<Object, State> states = new HashMap<>(1024);

  OnceOnly(boolean byLikeness) {
    this.byLikeness = byLikeness;
  }

  State stateOf(InputFile file, LexedFile content) {
    return states.computeIfAbsent(
        byLikeness
            ? new Likeness(content.textDigest(), file.status().modifiedSeconds())
            : file.status().identity(),
        unused -> new State());
  }

  void mark(InputFile file, LexedFile content) {
    stateOf(file, content).marked = true;
  }
}
