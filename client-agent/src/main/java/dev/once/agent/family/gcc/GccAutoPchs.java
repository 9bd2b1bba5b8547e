package dev.once.agent.family.gcc;

import dev.once.agent.family.AutoPchForm;
import dev.once.agent.family.Unit;
import dev.once.agent.os.PathNames;
import dev.once.agent.preprocess.lex.Macro;
import dev.once.agent.preprocess.scan.Inclusion;
import java.util.List;

/** Automatic PCHs as GCC makes and loads them. */
final class GccAutoPchs implements AutoPchForm {
  /**
   * A PCH moves GCC's trees, so its table of {@code typename} types, which is hashed by address, no
   * longer finds them. Each one that is made again shifts the numbers of all later declarations.
   * Code does not depend on those, but the tracking of variables for a debugger goes through them
   * in the order of a hash table.
   */
  @Override
  public boolean changesResultOf(Unit unit) {
    List<String> words = unit.invocation().words();
    boolean optimises = unit.toolchain().predefinedMacros().containsKey("__OPTIMIZE__");
    return unit.invocation().hasDebugInfo()
        && (words.stream().anyMatch(word -> word.startsWith("-fvar-tracking"))
            || (optimises && !words.contains("-fno-var-tracking")));
  }

  /** Earlier versions shorten a chain of includes by other rules. */
  @Override
  public boolean repeatsWarnings(Unit unit) {
    Macro version = unit.toolchain().predefinedMacros().get("__GNUC__");
    return version != null && version.definition().strip().matches("1[2-9]|[2-9]\\d");
  }

  @Override
  public List<String> optionsToMake() {
    return List.of();
  }

  /** The header does not exist, so GCC fails if it rejects the PCH. */
  @Override
  public List<String> optionsToLoad(String path) {
    return List.of("-include", PathNames.withExtension(path, ""));
  }

  @Override
  public List<String> optionsToShowState() {
    return List.of();
  }

  @Override
  public boolean makesNamesAbsolute() {
    return false;
  }

  @Override
  public boolean isMadeFromStandardInput() {
    return false;
  }

  @Override
  public boolean couldLoseWarning(Unit unit, List<Inclusion> inside) {
    return false;
  }
}
