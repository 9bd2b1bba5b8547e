package dev.once.agent.family.gnu;

import dev.once.agent.call.Call;
import dev.once.agent.call.Runner;
import dev.once.agent.call.command.Effect;
import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.command.Language;
import dev.once.agent.call.files.FileView;
import dev.once.agent.family.Family;
import dev.once.agent.family.Unit;
import dev.once.proto.v1.ToolchainProfile;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A family that takes GCC's command line. It supplies what the shared code cannot know. */
public interface GnuFamily extends Family {
  /** How remembered toolchains name it. */
  ToolchainProfile.Family id();

  boolean recognises(DriverReport report);

  /** Whether this native program is the driver that made the report, and no wrapper of it. */
  boolean isDriver(String program, DriverReport report, FileView files);

  /** The specs or configuration files that the driver has read. */
  List<String> configurationFiles(DriverReport report);

  /**
   * The words that these files can add to a compile. Empty if they depend on more than a probe is
   * given, so that the driver must be asked about each call.
   */
  Optional<List<String>> optionsAddedBy(List<String> configurations, Call call, Runner runner);

  /** The predefined macro that gives its major version. */
  String versionMacro();

  /** What options, and the commands that they expand to, mean to this family alone. */
  Set<Effect> impliedEffects(Invocation invocation, List<String> expansion);

  /** See {@link Preprocessor#expandsOperandOf}. */
  boolean expandsOperandOf(String builtin);

  /** See {@link Preprocessor#isSteady}. */
  boolean isSteady(String question, String answer, Language language, boolean ofSystem);

  /** The answers that {@link Preprocessor#learnPragmas} describes. */
  List<String> askAboutPragmas(List<String> pragmas, Unit unit, Runner runner);

  /** Whether the locale changes names such as "&lt;built-in&gt;". */
  boolean translatesNames();

  /** They end the options of a run of -E that marks the time macros. */
  List<String> optionsToPreprocess(Invocation invocation);

  /** They make the driver refuse an option that it does not know, as most do unasked. */
  default List<String> optionsToRefuseUnknown() {
    return List.of();
  }

  /** They make {@code -E} load a PCH. Empty if none do. */
  List<String> optionsToPreprocessPch();
}
