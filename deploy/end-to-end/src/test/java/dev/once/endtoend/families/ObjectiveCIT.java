package dev.once.endtoend.families;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.CmakeProject;
import dev.once.endtoend.harness.DebianCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.io.IOException;
import java.util.List;
import java.util.Map;

/** Objective-C and Objective-C++. */
@DebianCompilers
class ObjectiveCIT extends DifferentialTest {
  private static final String CLASS =
      "#import <v.h>\n#import <v.h>\n__attribute__((objc_root_class))\n@interface Box\n@end\n@implementation Box\n- (int)value { return v; }\n@end\n";

  @BothCompilers
  void importsAHeaderOnceAndNoticesOneThatShadowsIt(Family family) {
    Project p =
        project(family)
            .write("second/v.h", "static int v = 1;\n")
            .write("m.m", CLASS)
            .write("n.mm", CLASS);
    String variables = "export OBJC_INCLUDE_PATH=first:second OBJCPLUS_INCLUDE_PATH=first:second; ";

    for (String command : List.of("$CC -fobjc-exceptions -MD -c m.m", "$CXX -c n.mm")) {
      p.sh("rm -rf first");
      p.caches(variables + command);
      assertThat(p.count("scans_abandoned")).isZero();
      p.write("first/v.h", "static int v = 2;\n").misses(variables + command);
    }
  }

  @BothCompilers
  void buildsACmakeProject(Family family) throws IOException {
    new CmakeProject(
            Map.of(
                "CMakeLists.txt",
                "cmake_minimum_required(VERSION 3.20)\nproject(app OBJC OBJCXX)\ninclude_directories(.)\nadd_library(app OBJECT m.m n.mm)\n",
                "v.h",
                "static int v = 1;\n",
                "m.m",
                CLASS,
                "n.mm",
                "#import <v.h>\nint n = v;\n"),
            "-DCMAKE_OBJC_COMPILER=" + family.cc + " -DCMAKE_OBJCXX_COMPILER=" + family.cxx,
            "*.o")
        // Clang's GNU runtime records the path of a source that has classes.
        .check("-DCMAKE_{OBJC,OBJCXX}_COMPILER_LAUNCHER=once", 2, family == Family.GCC ? 2 : 1);
  }
}
