package dev.once.agent.compile;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.agent.cache.Hints;
import dev.once.agent.call.files.Hasher;
import dev.once.agent.family.Toolchain;
import dev.once.core.store.Key;
import dev.once.proto.v1.CompilerAnswer;
import dev.once.proto.v1.CompilerAnswers;
import java.util.List;

/**
 * Spares a new agent the questions that scans elsewhere have put to the same compiler, such as
 * {@code __has_builtin}. They are kept under the content of its programs and the commands that it
 * runs.
 */
final class SharedAnswers {
  private final Hints hints;
  private final Toolchain toolchain;
  private final int known;

  /** Gives them to a toolchain that has none. */
  SharedAnswers(Hints hints, Toolchain toolchain) {
    this.hints = hints;
    this.toolchain = toolchain;
    // The toolchain serves every later caller, whichever scopes that one trusts.
    if (toolchain.answers().isEmpty() && !toolchain.isWrapped()) {
      hints.findPrivate(key()).filter(Hints.Hint::trusted).ifPresent(this::adopt);
    }
    known = toolchain.answers().size();
  }

  private void adopt(Hints.Hint hint) {
    try {
      toolchain.adopt(CompilerAnswers.parseFrom(hint.content()).getAnswersList());
    } catch (InvalidProtocolBufferException e) {
      // The compiler is asked instead.
    }
  }

  void keepIfGrown() {
    List<CompilerAnswer> answers = toolchain.answers();
    if (answers.size() > known) {
      hints.keepPrivate(
          key(), CompilerAnswers.newBuilder().addAllAnswers(answers).build().toByteArray());
    }
  }

  private Key key() {
    return new Key(
        new Hasher("once answers 1")
            .add(toolchain.programsDigest())
            .add(toolchain.expansion())
            .finish());
  }
}
