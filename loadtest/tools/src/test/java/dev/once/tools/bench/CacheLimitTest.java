package dev.once.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.HashCode;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CacheLimitTest {
  private static final String LOG =
      """
      [2024-01-01T10:00:00.000000 7    ] === CCACHE 4.14 STARTED =====
      [2024-01-01T10:00:00.000000 7    ] Working directory: /tree/b
      [2024-01-01T10:00:01.000000 31655] === CCACHE 4.14 STARTED =====
      [2024-01-01T10:00:01.000000 31655] Working directory: /tree/b
      [2024-01-01T10:00:01.000000 31655] Object file: ../new.o
      [2024-01-01T10:00:01.000000 7    ] Object file: same.o
      [2024-01-01T10:00:02.000000 31655] Result: cache_miss
      [2024-01-01T10:00:02.000000 31655] Result: direct_cache_miss
      [2024-01-01T10:00:03.000000 7    ] Result: cache_miss
      """;

  private static ObjectFiles objects(int same, int changed) {
    return new ObjectFiles(
        Map.of("b/same.o", HashCode.fromInt(same), "new.o", HashCode.fromInt(changed)));
  }

  @Test
  void weighsTheMissesThatMadeNothingNewByTheirTime() {
    List<CcacheLog.Call> calls = CcacheLog.parse(LOG, Path.of("/tree"));
    CacheLimit limit = new CacheLimit();
    limit.add(calls, objects(1, 2));
    limit.add(calls, objects(1, 3));
    assertThat(limit.describe())
        .startsWith("1 of ccache's 2 later misses")
        .endsWith("3.00 s of their 4.00 s, or 0.75.");
  }
}
