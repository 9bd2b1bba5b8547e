package dev.once.tools.differential;

import dev.once.tools.compare.Compiler;
import java.io.IOException;
import java.util.List;

/** A history up to the compile that went wrong. */
public record Failure(Compiler compiler, long seed, List<Operation> history, String difference) {
  long steps() {
    return history.stream().filter(Compile.class::isInstance).count();
  }

  /** Whether another history ends in this difference. Its earlier compiles only fill the cache. */
  boolean recursIn(Site site, List<Operation> other) throws IOException {
    try (Replay replay = site.newReplay()) {
      for (Operation operation : other.subList(0, other.size() - 1)) {
        operation.apply(replay);
      }
      Compile last = (Compile) other.get(other.size() - 1);
      return last.compare(replay).difference().filter(difference::equals).isPresent();
    }
  }
}
