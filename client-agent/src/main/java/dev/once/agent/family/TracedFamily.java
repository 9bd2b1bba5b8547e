package dev.once.agent.family;

import dev.once.agent.call.Call;
import dev.once.agent.call.command.OptionHints;
import dev.once.agent.call.files.FileView;
import java.util.List;
import java.util.stream.Stream;

/**
 * A kind of program whose inputs no scan could foresee, since it runs several compilers or shows no
 * preprocessed text. A miss runs it under the tracer, and the key covers all that it looked at.
 */
public interface TracedFamily {
  /** The value of {@code compiler_family} that leaves the choice to Once. */
  String AUTOMATIC = "auto";

  /** The kind is the value of the setting {@code compiler_family}. */
  boolean takes(Call call, String kind);

  /** Whether its calls are links, which are counted apart. */
  default boolean links() {
    return false;
  }

  /** Those that it shares with the compilers that it runs. */
  Variables variables();

  /**
   * What {@code prefix_map} puts before its arguments, so that {@code __FILE__}, or a link's debug
   * information, calls that directory ".". Empty if that would not free the result of the path.
   */
  default List<String> optionsToMap(String directory, TracedUnit unit) {
    return List.of();
  }

  /** Whether it reads this variable besides those. */
  boolean reads(String variable);

  /** The call's variables that {@link #reads} takes, in a fixed order. */
  default Stream<String> ownVariablesOf(Call call) {
    return call.environment().names().stream().filter(this::reads).sorted();
  }

  /**
   * Throws {@link Bypass} if the call cannot be replayed. A file that is read through the view is
   * left out of the trace, so all that it means to the call must be among the unit's options.
   */
  TracedUnit read(Call call, OptionHints hints, FileView files);
}
