package dev.once.agent.call.launcher;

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
  STDOUT(7),
  STDERR(8);

  /** As in {@code outputs.h}. */
  final int code;

  WriteMode(int code) {
    this.code = code;
  }

  public boolean isFile() {
    return this != STDOUT && this != STDERR;
  }
}
