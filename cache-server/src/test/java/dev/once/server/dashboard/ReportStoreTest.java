package dev.once.server.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.server.auth.Caller;
import dev.once.server.auth.Grant;
import dev.once.server.store.Results;
import dev.once.server.store.RocksStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportStoreTest {
  private static Caller caller(Grant grant, String scope) {
    return new Caller("1", "any", grant, "", scope, 0, () -> {});
  }

  @Test
  void aScopesBuildsCrowdOutNoOneElses(@TempDir Path directory) throws IOException {
    try (RocksStore disk = new RocksStore(directory, 1L << 30, Results.UNHEARD)) {
      ReportStore reports = new ReportStore(sample -> List.of(disk::list), disk);
      for (int start = 1; start < 5300; start++) {
        String scope = start == 1 ? "" : start == 2 ? "quiet" : "loud";
        BuildSummary summary =
            BuildSummary.newBuilder()
                .setBuild("of " + scope)
                .setParts(1)
                .setStartMillis(start)
                .build();
        reports.putBuild(caller(Grant.WRITE, scope), summary, BuildPart.getDefaultInstance());
      }

      Function<Caller, List<String>> seenBy =
          caller ->
              reports.shares(caller).stream()
                  .map(share -> share.summary().getBuild())
                  .distinct()
                  .toList();
      assertThat(seenBy.apply(caller(Grant.READ, ""))).containsExactly("of ");
      assertThat(seenBy.apply(caller(Grant.READ, "quiet"))).containsExactly("of quiet", "of ");
      assertThat(seenBy.apply(caller(Grant.ADMIN, "")))
          .containsExactly("of loud", "of quiet", "of ");
    }
  }
}
