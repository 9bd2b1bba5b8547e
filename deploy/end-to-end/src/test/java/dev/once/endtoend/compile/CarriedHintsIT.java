package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A hint of a scan serves another checkout, unless the scan rested on the first one's path. */
class CarriedHintsIT extends DifferentialTest {
  private static final String HEADER = "#define V 1\nconst char *header = NAME;\n";

  /** Checkouts with the same files, whose unit has enough inclusions to leave a hint. */
  private static Project checkouts(Project p, String source, String... names) {
    for (String name : names) {
      p.write(name + "/.git/HEAD", "")
          .write(name + "/build/build.ninja", "")
          .write(name + "/inc/v.h", HEADER)
          .write(name + "/empty.h", "")
          .write(name + "/m.c", "#include \"empty.h\"\n".repeat(200) + source + "\nint v = V;\n");
    }
    return p;
  }

  private static String in(String checkout, String options) {
    return "S=\"$TOP/%s\"; cd \"$S/build\"; $CC -c \"$S/m.c\" -MD %s".formatted(checkout, options);
  }

  @BothCompilers
  void sparesTheScanOfAnEqualCheckout(Family family) {
    for (String options :
        List.of(
            "-DNAME=0 -I\"$S/inc\"",
            "-DNAME=0 -isystem \"$S/inc\" -include \"$S/empty.h\"",
            "-DNAME=__FILE__ -I../inc",
            "-DNAME=__FILE__ -I\"$S/inc\" -g -ffile-prefix-map=\"$S\"=.")) {
      Project p = checkouts(project(family), "#include <v.h>", "one", "far/two", "three");
      p.misses(in("one", options));
      p.hits(in("far/two", options));
      assertThat(p.count("scans_spared")).as(options).isOne();

      p.write("three/inc/v.h", HEADER.replace("1", "3")).misses(in("three", options));
    }
  }

  @BothCompilers
  void leadsToNoResultThatShowsTheFirstPath(Family family) {
    Project p = checkouts(project(family), "#include <v.h>", "one", "two");
    p.misses(in("one", "-DNAME=__FILE__ -I\"$S/inc\""));
    p.misses(in("two", "-DNAME=__FILE__ -I\"$S/inc\""));
    assertThat(p.count("scans_spared")).isOne();
  }

  @BothCompilers
  void seesThatBothCheckoutsReadTheFirstOnesHeader(Family family) {
    for (String name : List.of("\"%s/one/inc/v.h\"", "<one/inc/v.h>")) {
      Project p = project(family);
      checkouts(p, "#include " + name.replace("%s", p.top.toString()), "one", "two");
      String options = name.startsWith("<") ? "-DNAME=0 -I\"$TOP\"" : "-DNAME=0";
      p.misses(in("one", options));
      p.write("one/inc/v.h", HEADER.replace("1", "2")).misses(in("two", options));
    }
  }

  @BothCompilers
  void seesThatAnOutsideHeaderIsInsideTheSecondCheckout(Family family) {
    Project p = checkouts(project(family), "#include <two/inc/v.h>", "one", "two");
    p.write("one/inc/v.h", "");
    String options = "-DNAME=__FILE__ -I\"$TOP\" -ffile-prefix-map=\"$S\"=.";
    p.misses(in("one", options));
    p.misses(in("two", options));
    assertThat(p.count("scans_spared")).isZero();
  }

  @BothCompilers
  void seesThatTheBuildDirectoryHasAnotherName(Family family) {
    Project p = checkouts(project(family), "#include \"build/v.h\"", "one", "two");
    p.write("one/build/v.h", HEADER)
        .write("two/out/build.ninja", "")
        .write("two/out/v.h", HEADER)
        .write("two/build/v.h", HEADER.replace("1", "2"));
    p.misses(in("one", "-DNAME=0"));
    p.misses(in("two", "-DNAME=0").replace("$S/build", "$S/out"));
  }

  /** GCC names a system header by its real path where that is shorter. */
  @Test
  void seesThatARealPathIsShorterInTheSecondCheckout() {
    String far = "x".repeat(250);
    Project p = checkouts(project(Family.GCC), "#include <v.h>", far, "two");
    String options = "-DNAME=__FILE__ -isystem " + "../inc/".repeat(30);
    p.misses(in(far, options));
    p.misses(in("two", options));
  }
}
