package dev.once.agent.preprocess.scan;

import com.google.protobuf.ByteString;
import dev.once.agent.call.files.InputFile;
import dev.once.agent.preprocess.lex.LexedFile;
import java.util.HashSet;
import java.util.Set;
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

  private final boolean byLikeness;
  private final Set<Object> entered = new HashSet<>();
  private final Set<Object> marked = new HashSet<>();

  OnceOnly(boolean byLikeness) {
    this.byLikeness = byLikeness;
  }

  private Object identify(InputFile file, LexedFile content) {
    return byLikeness
        ? new Likeness(content.textDigest(), file.status().modifiedSeconds())
        : file.status().identity();
  }

  void mark(InputFile file, LexedFile content) {
    marked.add(identify(file, content));
  }

  boolean wasEntered(InputFile file, LexedFile content) {
    return entered.contains(identify(file, content));
  }

  /** Returns false if the file is kept out. */
  boolean enter(InputFile file, LexedFile content, boolean imported) {
    Object identity = identify(file, content);
    boolean keptOut = marked.contains(identity) || (imported && entered.contains(identity));
    if (imported) {
      marked.add(identity);
    }
    entered.add(identity);
    return !keptOut;
  }
}
