package dev.once.agent.family;

import dev.once.agent.call.command.Option;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How one family's command is freed of the checkout's path, once it names its files by relative
 * paths.
 */
public interface RelativeForm {
  /** An obstacle that the caller can remove. It counts only if there is no other. */
  String PCH_OUTSIDE =
      "the PCH is written outside the working directory, and Clang would name its files from there";

  /**
   * What the outputs are to call the working directory.
   *
   * @param pwd as the compiler is told of it
   */
  record Directory(String pwd, String inDebugInfo, String inCoverage) {}

  /** Says why the compiler leaves no way for this unit. */
  Optional<String> obstacle(Unit unit);

  /**
   * The directory that debug information is to have, where it names files from the checkout and the
   * build lies apart.
   */
  String directoryOfSources();

  /** To add, as GCC's command line spells them. */
  List<String> options(Unit unit, Directory directory);

  /**
   * Whether the option leads to a PCH that the compiler would not find by a path with ".." in it.
   */
  default boolean mustNotClimb(Option option, Unit unit) {
    return false;
  }

  /** Replaces words of the command where it loads a PCH that only works in another directory. */
  default Map<String, List<String>> withoutForeignPch(Unit unit) {
    return Map.of();
  }
}
