package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands as ordinary builds give them. */
class EverydayCommandsIT extends DifferentialTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "GCC | $CC -g -Wa,-a,-ad,-almhns=m.lst -c m.c",
        "GCC | $CC -Wa,-aln -c m.c",
        "GCC | $CC -Wp,-MD,x.d -Wp,-MT,x.o -c m.c",
        "GCC | $CC -Wp,-MMD,x.d,-MT,x.o,-MP,-D,A=1,-include,v.h,-I. -c m.c -o y.o",
        "GCC | $CC -MD -Xpreprocessor -MT -Xpreprocessor x.o -c m.c -o y.o",
        "GCC | $CC -O2 -flto -frandom-seed=1 -fstack-usage -c m.c",
        "GCC | $CC -specs=pie.specs -fstack-usage -c m.c",
        "GCC | $LAUNCHER bin/cc -g -gsplit-dwarf -c m.c",
        "GCC | $LAUNCHER bin/mpicc -c m.c",
        "GCC | $CC -fsyntax-only m.c",
        "GCC | $CC -O2 -fcallgraph-info=su -fopt-info-all -H -c m.c",
        "GCC | $CC -traditional-cpp -c m.c",
        "CLANG | $CC -H -F frameworks -c m.c",
        "GCC | $CC -fsyntax-only -MD -c m.c -o y.o",
        "CLANG | $CC -fsyntax-only -MD -MF x.d m.c",
        "CLANG | $CC -Wp,-MD,x.d -Wp,-MT,x.o -c m.c",
        "CLANG | $CC -Xpreprocessor -fopenmp -c m.c",
        "CLANG | $CC -g -fno-limit-debug-info -Xclang -debug-info-kind=constructor -fcrash-diagnostics-dir=crashes -c m.c",
        "CLANG | $CC --target=arm-linux-gnueabi -meabi gnu -c m.c"
      })
  void hitsUntilAHeaderChanges(Family family, String command) {
    Project p =
        project(family)
            .write("m.c", USES_V + "#warning seen\nint f(void) { return V; }\n")
            .write("pie.specs", "*cc1_options:\n+ %{!fno-pie:-fPIE}\n")
            .write("bin/cc", "#!/bin/sh\nexec gcc \"$@\"\n")
            .write("bin/mpicc", "#!/bin/sh\nexec gcc -I. \"$@\"\n");
    p.write("v.h", "#define V 1\n").caches(command);
    p.write("v.h", "#define V 2\n").misses(command);
  }

  @ParameterizedTest
  @ValueSource(strings = {"-g", "-flto", "--coverage"})
  void keysASeedThatCanShow(String option) {
    Project p = project(Family.GCC).write("m.c", "int f(void) { return 1; }\n");
    p.misses("$CC -c m.c -frandom-seed=1 " + option);
    p.misses("$CC -c m.c -frandom-seed=2 " + option);
  }

  @BothCompilers
  void checksAHeadersSyntax(Family family) {
    project(family).write("v.h", "int f(void);\n").caches("$CC -fsyntax-only v.h");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gcc -specs=$TOP/my.specs", "clang --config $TOP/my.cfg"})
  void losesNoHitToSpecsOrAConfiguration(String compiler) {
    Project p =
        project(Family.GCC)
            .write("m.c", "int v = V;\n")
            .write("my.specs", "*cpp:\n+ -DV=1 -isystem /opt/none\n\n*link:\n+ %{o*}\n")
            .write("my.cfg", "# A vendor's.\n-DV=1 -O1\n");
    p.misses("$LAUNCHER " + compiler + " -c m.c -DBUILD=1");
    p.hits("$LAUNCHER " + compiler + " -c m.c -DBUILD=2 -o other.o");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "%{otwo.o:-DV=2;:-DV=1}",
        "%{DSECOND:-DV=2;:-DV=1}",
        "-DV=1 -frecord-gcc-switches -frandom-seed=%b"
      })
  void heedsSpecsThatActOnTheCall(String spec) {
    Project p =
        project(Family.GCC)
            .write("m.c", "int v = V;\n")
            .write("my.specs", "*cc1:\n+ " + spec + "\n");
    p.compare("$CC -specs=my.specs -c m.c -o one.o");
    assertThat(p.compare("$CC -specs=my.specs -DSECOND -c m.c -o two.o")).isNotEqualTo("hit");
  }

  @Test
  void storesAUnitWithAPchAndASanitizer() {
    Project p =
        project(Family.CLANG)
            .write("p.h", "#include <stdio.h>\n")
            .write("m.c", "int f(void) { return puts(\"\"); }\n");
    p.sh("$CC -fsanitize=address -c -x c-header p.h -o p.pch");
    p.caches("$CC -fsanitize=address -include-pch p.pch -MD -c m.c");
  }

  @Test
  void makesAndUsesARelocatablePch() {
    Project p =
        project(Family.CLANG).write("root/p.h", "#define V 1\n").write("m.c", "int v = V;\n");
    p.caches("$CC -c -x c-header --relocatable-pch -isysroot $TOP/root $TOP/root/p.h -o p.pch");
    p.caches("$CC -isysroot $TOP/root -I$TOP/root -include-pch p.pch -c m.c");
  }

  /** Each runs for two directories, called $D, and gives the same object in both. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "$CC -g -gno-record-gcc-switches -frandom-seed=$D -ffile-prefix-map=$TOP/$D/work=/tmp/go-build -I $TOP/$D/work/ -MD -c cgo.c -o $D/work/cgo.o",
        "cd $D/build; $CC --sysroot=$TOP/$D/root -MD -c $TOP/$D/src/system.c",
        "cd $D/build; $CC -MD -c $PWD/unity.c"
      })
  void hitsWhereOnlyADirectoryDiffers(String command) {
    for (Family family : Family.BOTH) {
      Project p = project(family).write("cgo.c", USES_V);
      for (String place : List.of("a", "b")) {
        p.write(place + "/work/v.h", "#define V 1\n")
            .write(place + "/src/.git/HEAD", "")
            .write(place + "/build/config.status", "")
            .write(place + "/root/usr/include/v.h", "#define V 1\n")
            .write(place + "/src/system.c", USES_V)
            .write(place + "/src/z.c", "int z;\n")
            .write(place + "/build/unity.c", "#include \"" + p.top + "/" + place + "/src/z.c\"\n");
      }
      p.misses("D=a; " + command);
      p.hits("D=b; " + command);
      p.write("b/work/v.h", "#define V 2\n")
          .write("b/root/usr/include/v.h", "#define V 2\n")
          .write("b/src/z.c", "int y;\n")
          .misses("D=b; " + command);
    }
  }

  @BothCompilers
  void keepsUnitySourcesApartWhereTheirPathsShow(Family family) {
    Project p = project(family);
    for (String place : List.of("a", "b")) {
      p.write(place + "/src/.git/HEAD", "")
          .write(place + "/build/config.status", "")
          .write(place + "/src/z.c", "const char *name = __FILE__;\n")
          .write(place + "/build/unity.c", "#include \"" + p.top + "/" + place + "/src/z.c\"\n");
      p.caches("cd " + place + "/build; $CC -c unity.c");
    }
  }
}
