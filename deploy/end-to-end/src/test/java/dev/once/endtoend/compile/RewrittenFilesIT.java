package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A file that is rewritten with the same bytes costs no scan, unless its status has a say. */
class RewrittenFilesIT extends DifferentialTest {
  private static final String COMPILE = "$CC -c m.c -MD";

  /** The agent remembers a call only once its files have been still for a moment. */
  private static void remember(Project p) {
    p.sh("sleep 0.06");
    p.misses(COMPILE);
  }

  @BothCompilers
  void sparesTheScanOfASmallUnitAndOfALargeOne(Family family) {
    for (int inclusions : List.of(1, 100)) {
      Project p = project(family).write("v.h", "#define V 1\n");
      remember(
          p.write(
              "m.c",
              "#include \"v.h\"\n".repeat(inclusions) + "int v = V + %d;\n".formatted(inclusions)));
      p.sh("cp v.h new; mv new v.h; touch m.c");
      p.hits(COMPILE);
      assertThat(p.count("scans_spared")).isOne();
      p.write("v.h", "#define V 2\n").misses(COMPILE);
    }
  }

  @BothCompilers
  void seesTheNewTimeInATimestamp(Family family) {
    Project p = project(family).write("v.h", "const char *t = __TIMESTAMP__;\n");
    p.write("m.c", "#include \"v.h\"\n").sh("touch -d 2020-01-01 v.h; sleep 0.06");
    p.compare(COMPILE);
    p.sh("touch -d 2021-01-01 v.h");
    assertThat(p.outcomeOf(COMPILE)).doesNotContain("hit");
  }

  /** GCC takes two once-only headers with the same text and time for one. */
  @Test
  void seesThatTwoHeadersHaveBecomeOne() {
    String header = "#pragma once\n+ 1\n";
    Project p = project(Family.GCC).write("a.h", header).write("b.h", header);
    p.write("m.c", "int v = 0\n#include \"a.h\"\n#include \"b.h\"\n;\n")
        .sh("touch -d 2020-01-01 a.h");
    remember(p);
    p.sh("touch -r a.h b.h");
    p.misses(COMPILE);
  }
}
