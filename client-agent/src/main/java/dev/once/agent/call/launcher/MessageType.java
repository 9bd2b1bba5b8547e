package dev.once.agent.call.launcher;

/**
 * The messages between launcher and agent, with their fields. {@code wire.h} gives the encoding.
 */
enum MessageType {
  /**
   * From the launcher: the fields of a {@link Call}, the caller's restrictions, and its limit on
   * processes.
   */
  COMPILE_CALL('c'),
  /** From the launcher: likewise, for one of Once's own commands. */
  COMMAND_CALL('m'),
  /** From the launcher: the fields of a {@link RunResult}. */
  RESULT('r'),
  /** From the launcher: it could not put the outputs in place. */
  UNDELIVERABLE('u'),

  HEARTBEAT('H'),
  /** The agent has no room for the call, and has not read it. */
  CALL_AGAIN('Q'),
  /**
   * Run this out of the caller's sight: directory, program, arguments, changes to variables, stdin,
   * and how much of its output to keep.
   */
  ASK('A'),
  /** Run the caller's {@link Compile}, report, and exit with its status. */
  COMPILE('C'),
  /** Put these words before the caller's compile. */
  PREFIX('W'),
  /** Whenever this program is run from now on, preload this library. */
  PRELOAD('L'),
  /**
   * Run programs with this $PWD, and show nothing of the compile. Unless the agent then finishes
   * the call, run the caller's own command.
   */
  RELATIVE('R'),
  /** Start an output: writeMode, path. */
  OUTPUT('O'),
  /** Bytes of the current output. */
  DATA('D'),
  /** Forget the outputs so far. */
  DISCARD('X'),
  /** Write now: descriptor, bytes. */
  PRINT('P'),
  /** Put the outputs in place and exit: status, and whether to wait for the agent's exit first. */
  FINISH('F'),
  /** Become the compiler, with these arguments. */
  EXEC('E');

  final byte code;

  MessageType(char code) {
    this.code = (byte) code;
  }
}
