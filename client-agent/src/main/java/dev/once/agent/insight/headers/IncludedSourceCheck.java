package dev.once.agent.insight.headers;

import dev.once.agent.call.command.Stage;
import dev.once.agent.os.FileStatus;
import dev.once.agent.os.PathNames;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Source files that a target both compiles and includes, so that their definitions are there twice.
 */
final class IncludedSourceCheck implements Check {
  private record Use(String target, FileStatus.Identity file) {}

  private final Set<Use> compiled = new HashSet<>();
  private final Map<Use, Warning> included = new HashMap<>();

  @Override
  public void see(ScannedUnit unit) {
    if (unit.unit().invocation().stage() == Stage.PRECOMPILED_HEADER) {
      return;
    }
    Use own = new Use(unit.target(), unit.inclusion(0).file().status().identity());
    compiled.add(own);
    for (int index = 1; index < unit.closure().inclusions().size(); index++) {
      Use use = new Use(own.target(), unit.inclusion(index).file().status().identity());
      if (!use.equals(own)
          && !unit.inclusion(index).system()
          && !PathNames.extension(unit.inclusion(index).name()).startsWith(".h")) {
        included.putIfAbsent(
            use,
            Warning.at(
                unit,
                index,
                "included-source",
                unit.path(index) + " is included here, and also compiled by itself"));
      }
    }
  }

  @Override
  public Stream<Warning> warnings() {
    return included.entrySet().stream()
        .filter(use -> compiled.contains(use.getKey()))
        .map(Map.Entry::getValue);
  }
}
