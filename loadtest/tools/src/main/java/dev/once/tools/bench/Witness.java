package dev.once.tools.bench;

import dev.once.tools.bench.Checkout.Commit;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Gets a commit's objects from ccache's build, which spares a bare one. A hit by preprocessed text
 * is no evidence, since Once could be wrong in the same way, so those units are compiled again.
 */
final class Witness {
  private final CleanBuilder builder;

  /** Where ccache has been wrong, its later hits may repeat that. */
  private Set<String> wrong = Set.of();

  Witness(CleanBuilder builder) {
    this.builder = builder;
  }

  /** The checkout must be as that build left it. */
  ObjectFiles objectsOf(Commit commit, Ccache ccache, Build build, List<CcacheLog.Call> calls)
      throws IOException, InterruptedException {
    Set<String> doubtful = new TreeSet<>(wrong);
    calls.stream()
        .filter(call -> call.result().equals(CcacheLog.PREPROCESSED_HIT))
        .forEach(call -> doubtful.add(call.object()));
    doubtful.retainAll(build.objects().digests().keySet());
    ObjectFiles objects =
        doubtful.isEmpty() ? build.objects() : builder.remakeUncached(ccache, commit, doubtful);
    wrong = objects.differingFrom(build.objects());
    return objects;
  }
}
