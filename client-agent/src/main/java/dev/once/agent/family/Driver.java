package dev.once.agent.family;

import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import java.util.List;

/**
 * One form of command line, and the way to ask the programs that take it. Families may share one:
 * only its answers tell what a program called {@code cc} is.
 */
public interface Driver {
  /** Whether a program of this name, without its directory, takes such a command line. */
  boolean isCalled(String name);

  /**
   * The arguments start with the program's name. Throws {@link Bypass} unless all are understood.
   */
  Invocation parse(List<String> arguments, OptionHints hints, FileView files);

  Variables variables();

  /** The option that replaces the start of every path in the output. */
  String prefixMap(String prefix, String replacement);

  /**
   * Options that say where the depfile goes and what its target is, if the call leaves that to the
   * driver.
   */
  List<String> spellOutDepfile(Invocation invocation);

  /** Finds out which compiler a call runs, and adds what the answer relies on to {@code files}. */
  Toolchain resolve(Call call, Invocation invocation, FileView files, Runner runner);
}
