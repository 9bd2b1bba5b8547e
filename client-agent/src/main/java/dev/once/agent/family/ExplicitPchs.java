package dev.once.agent.family;

import dev.once.agent.call.command.Invocation;
import dev.once.agent.call.files.FileView;
import dev.once.agent.preprocess.scan.Closure;
import dev.once.agent.preprocess.scan.PchStop;
import java.util.List;
import java.util.Optional;

/** Finds and identifies the precompiled headers that a build makes and uses itself. */
public interface ExplicitPchs {
  /** The files that come before the source, with the header of a PCH in that PCH's place. */
  List<String> forcedIncludes(Invocation invocation, FileView files);

  /** Present if the unit makes or uses one in Microsoft's form. */
  default Optional<PchStop> stopOf(Invocation invocation, FileView files) {
    return Optional.empty();
  }

  /**
   * What a PCH that a scan has met was made from. A wrong answer does no harm, since the scan is
   * checked against the compiler.
   */
  default Optional<String> sourceOf(String pch, FileView files) {
    return Optional.empty();
  }

  /** Empty if the unit loads none. */
  Optional<PchUse> identify(Unit unit, List<Closure.Precompiled> met);

  /** Whether a run of -E loads them. If not, only a compile shows what is read after one. */
  default boolean areLoadedByPreprocessor() {
    return false;
  }

  /** Whether a unit with debug information refuses one that was made without. */
  default boolean needDebugInfo() {
    return false;
  }
}
