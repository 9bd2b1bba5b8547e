package dev.once.agent.call.launcher;

import dev.once.proto.v1.ModeRule;

/** Where an output goes, and what happens to a file that is already there. */
public enum WriteMode {
  /** A new file takes the name. */
  REPLACE(0),
  /** Likewise, but an empty file is written into, as the GNU assembler does. */
  REPLACE_UNLESS_EMPTY(1),
  /** The file keeps its mode and its other names. */
  OVERWRITE(2),
  /** As {@link #REPLACE}, after making the directories that lead to it. */
  REPLACE_WITH_DIRECTORIES(3),
  /**
   * A new file takes the name, if the old one has the same mode and no other name. Linkers differ
   * over any other, so it is left to them.
   */
  LINKED(4),
  /** Likewise, and it can be run. */
  LINKED_PROGRAM(5),
  LINKED_WITH_DIRECTORIES(6),
  /** It is made as {@link #LINKED}, and then gets the right to run that the umask allows. */
  LINKED_THEN_PROGRAM(7),
  /** These two are left to the linker where a default ACL overrides the umask. */
  LINKED_WITHOUT_ACL(8),
  LINKED_PROGRAM_WITHOUT_ACL(9),
  STDOUT(10),
  STDERR(11);

  /** As in {@code outputs.h}. */
  final int code;

  WriteMode(int code) {
    this.code = code;
  }

  /** For the main output of a link, whose linker only the result tells. */
  public WriteMode following(ModeRule rule) {
    if (rule == ModeRule.MODE_RULE_CREATED || (this != LINKED && this != LINKED_PROGRAM)) {
      return this;
    }
    if (this == LINKED) {
      return LINKED_WITHOUT_ACL;
    }
    return rule == ModeRule.MODE_RULE_RUN_ADDED ? LINKED_THEN_PROGRAM : LINKED_PROGRAM_WITHOUT_ACL;
  }

  public boolean isFile() {
    return this != STDOUT && this != STDERR;
  }
}
