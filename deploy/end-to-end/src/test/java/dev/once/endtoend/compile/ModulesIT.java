package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** C++20 named modules, with the commands that build systems give. */
class ModulesIT extends DifferentialTest {
  private static final String GCC = "$CXX -std=c++20 -fmodules-ts -x c++ ";
  private static final String CLANG = "$CXX -std=c++20 ";

  /** The importer reaches base only through the module and its partition. */
  private static Project modular(Family family) {
    return base(project(family), 1)
        .write(
            "part.cppm",
            "export module m:part;\nexport import base;\nexport int f() { return 2; }\n")
        .write("m.cppm", "export module m;\nexport import :part;\nexport int g();\n")
        .write("impl.cc", "module m;\nint g() { return b(); }\n")
        .write("main.cc", "#define NAME m\nimport NAME;\nint main() { return b(); }\n");
  }

  private static Project base(Project p, int value) {
    return p.write(
        "base.cppm", "export module base;\nexport inline int b() { return " + value + "; }\n");
  }

  /** An edit of base reaches all that follow it, and undoing the edit hits. */
  private static void followsAnEdit(Project p, List<String> commands) {
    commands.forEach(p::caches);
    assertThat(p.count("preprocessed_hits")).isZero();
    base(p, 22);
    commands.forEach(p::misses);
    assertThat(p.sh("once explain main.cc")).contains("the module base changed");
    base(p, 1);
    commands.forEach(p::hits);
  }

  private static List<String> each(String format) {
    return Stream.of("base.cppm", "part.cppm", "m.cppm", "impl.cc", "main.cc")
        .map(format::formatted)
        .toList();
  }

  @Test
  void cachesGccsOwnDirectory() {
    Project p = modular(Family.GCC);
    followsAnEdit(p, each(GCC + "-MD -c %s"));
    p.sh("rm -r gcm.cache");
    assertThat(p.outcomeOf(GCC + "-MD -c base.cppm")).isEqualTo("hit");
    p.sh("test -s gcm.cache/base.gcm");
  }

  @Test
  void followsAMapperFile() {
    Project p =
        modular(Family.GCC)
            .write("map", "$root out\nbase b.gcm\nm:part deep/a part.gcm\nm m.gcm\n");
    followsAnEdit(p, each(GCC + "-g -fmodule-mapper=map -c %s"));
    p.write("map", "$root out\nbase other.gcm\n")
        .caches(GCC + "-g -fmodule-mapper=map -c base.cppm");
    assertThat(p.outcomeOf(GCC + "'-fmodule-mapper=|false' -c base.cppm")).isEqualTo("modules");
  }

  @Test
  void restoresClangsInterfaceWithItsObject() {
    String files =
        CLANG
            + "-g -MD -fmodule-file=base=base.pcm -fmodule-file=m:part=part.pcm -fmodule-file=m=m.pcm ";
    followsAnEdit(
        modular(Family.RECENT_CLANG),
        List.of(
            CLANG + "-g -fmodule-output -c base.cppm -o base.o",
            CLANG
                + "-g -fmodule-file=base=base.pcm -x c++-module -fmodule-output=part.pcm -c part.cppm -o other.o",
            files.replace("-fmodule-file=m=m.pcm", "-fmodule-output") + "-c m.cppm",
            files + "-c impl.cc",
            files + "-c main.cc"));
  }

  @Test
  void cachesBothStepsOfPrecompiling() {
    String command = CLANG + "-fprebuilt-module-path=. ";
    followsAnEdit(
        modular(Family.RECENT_CLANG),
        List.of(
            command + "--precompile base.cppm",
            command + "--precompile part.cppm -o m-part.pcm",
            command + "--precompile m.cppm",
            command + "-c m.pcm",
            command + "-c main.cc"));
  }

  @ParameterizedTest
  @EnumSource(names = {"GCC", "RECENT_CLANG"})
  void quotesAModulesSourceAsItIsNow(Family family) {
    String command = family == Family.GCC ? GCC + "-c " : CLANG + "-fprebuilt-module-path=. -c ";
    String source = "export module old;\nexport [[deprecated]] int f(); // %s\n";
    Project p =
        project(family)
            .write("old.cppm", source.formatted("one"))
            .write("use.cc", "import old;\nint v = f();\n");
    p.sh(command + (family == Family.GCC ? "" : "-fmodule-output ") + "old.cppm");
    p.caches(command + "use.cc");
    p.write("old.cppm", source.formatted("two")).misses(command + "use.cc");
    assertThat(p.lastRun().err()).contains("// two");
  }

  @Test
  void treatsAUnitThatImportsNothingAsAnyOther() {
    Project p =
        project(Family.GCC)
            .write("map", "$root .\n")
            .write(
                "m.cc",
                "struct A { int module, import; };\nconst char *python = R\"(\nimport os;\n)\";\n");
    String command = GCC + "-fmodule-mapper=map -MD -c m.cc";
    p.caches(command);
    p.hits(command + " -o other.o");
  }

  @Test
  void bypassesHeaderUnits() {
    Project p =
        project(Family.GCC)
            .write("v.h", "#define V 1\n")
            .write("include.cc", USES_V)
            .write("import.cc", "import \"v.h\";\nint v = V;\n");
    p.caches(GCC + "-c include.cc");
    p.sh("$CXX -std=c++20 -fmodules-ts -fmodule-header -x c++-header v.h");
    p.bypasses("modules", GCC + "-c include.cc");
    p.bypasses("modules", GCC + "-c import.cc");
    p.bypasses("modules", "$LAUNCHER clang++ -fmodules -c include.cc");
  }
}
