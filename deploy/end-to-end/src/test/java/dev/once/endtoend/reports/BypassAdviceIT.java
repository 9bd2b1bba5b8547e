package dev.once.endtoend.reports;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import org.junit.jupiter.api.Test;

class BypassAdviceIT extends DifferentialTest {
  private static final String BUILD =
      "for i in $(seq %d); do once gcc -c m.c; done; once gcc m.o -o m; once gcc -c -x c /dev/null; once gcc -fdump-tree-original -c m.c";

  @Test
  void namesTheCauseOnceMoreThanATenthBypass() {
    Project p = project(Family.GCC).write("m.c", "int main(void) { return 0; }\n");
    String reports =
        "once stats --zero >/dev/null; once run -- sh -c '%s' 2>&1; once stats; once doctor gcc";
    assertThat(p.sh(reports.formatted(BUILD.formatted(9)))).doesNotContain("bypassed the cache");
    assertThat(
            p.sh(reports.formatted(BUILD.formatted(8)))
                .split(
                    "1 of 9 compiles bypassed the cache, .*: -fdump-tree-original[.\\s]+Leave the option out",
                    -1))
        .hasSize(4);
  }
}
