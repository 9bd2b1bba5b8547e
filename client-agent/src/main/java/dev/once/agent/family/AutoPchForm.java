package dev.once.agent.family;

import dev.once.agent.preprocess.scan.Inclusion;
import java.util.List;

/** What automatic PCHs need to know of a family. */
public interface AutoPchForm {
  /** Whether a PCH may change this command's result even if the compiler has qualified. */
  boolean changesResultOf(Unit unit);

  /** Whether its warnings are the same with a PCH, but for GCC's chains of includes. */
  boolean repeatsWarnings(Unit unit);

  List<String> optionsToMake();

  /** The compile must fail if it rejects the PCH. They come before the unit's own options. */
  List<String> optionsToLoad(String path);

  /** Has a compile to assembly show, in a fixed order, all that a preamble has left behind. */
  List<String> optionsToShowState();

  /** Whether the files in a PCH go by absolute names, however they were spelt. */
  boolean makesNamesAbsolute();

  /** Whether one has to be made from standard input, since it would miss a deleted source. */
  boolean isMadeFromStandardInput();

  /** Whether a PCH of these inclusions could lose a warning that the unit has asked for. */
  boolean couldLoseWarning(Unit unit, List<Inclusion> inside);
}
