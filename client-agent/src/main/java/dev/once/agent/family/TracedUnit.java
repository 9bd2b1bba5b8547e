package dev.once.agent.family;

import dev.once.agent.call.RunResult;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Invocation;
import dev.once.proto.v1.Role;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One call of a {@link TracedFamily}.
 *
 * @param name the family's, as reports show it
 * @param directory where the relative paths of the invocation start
 * @param files the outputs, besides what is printed
 */
public record TracedUnit(
    String name,
    Invocation invocation,
    String directory,
    Map<Role, Destination> files,
    Habits habits) {
  /**
   * What a run depends on that its trace does not show.
   *
   * @param dependsOnPaths whether the result holds only in this checkout
   * @param pathPatterns regular expressions that it has held the paths of files against
   * @param ofMachine whether it holds only on this machine
   */
  public record Reach(
      boolean dependsOnPaths,
      List<String> pathPatterns,
      List<String> variables,
      boolean ofMachine) {
    public static final Reach NONE = new Reach(false, List.of(), List.of(), false);
    public static final Reach OF_PATHS = new Reach(true, List.of(), List.of(), false);
  }

  /** How the program differs from a plain compiler. */
  public interface Habits {
    Habits NONE = new Habits() {};

    Habits INTERPRETED =
        new Habits() {
          @Override
          public boolean isInterpreted() {
            return true;
          }
        };

    /**
     * Whether it is written in Python or Perl, so that such scripts are its own and no wrapper's.
     */
    default boolean isInterpreted() {
      return false;
    }

    /** Whether its result is what it prints, with a status of 0 or 1. */
    default boolean reportsFindings() {
      return false;
    }

    /** Present if it links. */
    default Optional<Link> link() {
      return Optional.empty();
    }

    /** The files that it looks for in each directory above a source. */
    default List<String> namesSoughtAbove() {
      return List.of();
    }

    /** The extensions, in a row, of the temporary files whose text is wanted. */
    default String temporaries() {
      return "";
    }

    /** Throws to say why the result must not be stored. */
    default Reach reach(RunResult run, List<String> temporaries, Runner runner) throws IOException {
      return Reach.NONE;
    }
  }
}
