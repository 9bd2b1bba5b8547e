package dev.once.agent.scan;

import com.google.protobuf.ByteString;
import dev.once.agent.inputs.InputFile;
import dev.once.agent.lex.LexedFile;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides what {@code #pragma once} and {@code #import} keep out, by each compiler's idea of a
 * file.
 */
final class OnceOnly {
  /** GCC takes two files for one if they have the same text and the same time, to the second. */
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

  private final boolean clang;
  private final Set<Object> entered = new HashSet<>();
  private final Set<Object> marked = new HashSet<>();

  OnceOnly(boolean clang) {
    this.clang = clang;
  }

  private Object identify(InputFile file, LexedFile content) {
    return clang
        ? file.status().identity()
        : new Likeness(content.textDigest(), file.status().modifiedSeconds());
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
