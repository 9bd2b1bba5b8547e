package dev.once.agent.compile;

import dev.once.agent.call.SideRecord;
import dev.once.agent.call.SideRecords;
import dev.once.agent.family.Toolchain;
import dev.once.proto.v1.CompilerAnswer;
import dev.once.proto.v1.CompilerAnswers;
import java.util.List;

/**
 * Spares a new agent the questions that scans elsewhere have put to the same compiler, such as
 * {@code __has_builtin}. They are kept under the content of its programs and the commands that it
 * runs.
 */
final class SharedAnswers {
  private final SideRecords sideRecords;
  private final Toolchain toolchain;
  private final int known;

  /** Gives them to a toolchain that has none. */
  SharedAnswers(SideRecords sideRecords, Toolchain toolchain) {
    this.sideRecords = sideRecords;
    this.toolchain = toolchain;
    if (toolchain.answers().isEmpty() && !toolchain.isWrapped()) {
      sideRecords
          .find(SideRecord.COMPILER_ANSWERS, toolchain.digest(), CompilerAnswers.parser())
          .ifPresent(shared -> toolchain.adopt(shared.getAnswersList()));
    }
    known = toolchain.answers().size();
  }

  void keepIfGrown() {
    List<CompilerAnswer> answers = toolchain.answers();
    if (answers.size() > known) {
      sideRecords.keep(
          SideRecord.COMPILER_ANSWERS,
          toolchain.digest(),
          CompilerAnswers.newBuilder().addAllAnswers(answers).build().toByteString());
    }
  }
}
