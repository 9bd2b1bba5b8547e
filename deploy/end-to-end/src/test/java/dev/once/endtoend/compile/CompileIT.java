package dev.once.endtoend.compile;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.BothCompilers;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Machine;
import dev.once.endtoend.harness.Project;
import java.util.List;
import org.junit.jupiter.api.Test;

class CompileIT extends DifferentialTest {
  @BothCompilers
  void cachesObjectsAssemblyAndPreprocessedText(Family family) {
    Project p =
        project(family).write("m.c", "#include <stdio.h>\n" + USES_V).write("v.h", "#define V 1\n");
    p.write("m.cc", "#include <vector>\nstd::vector<int> numbers;\n");
    p.caches("$CC -O2 -c m.c");
    p.hits("$CC -O2 -c m.c -o elsewhere.o");
    p.caches("$CXX -std=c++17 -g -c m.cc -MD");
    p.caches("$CC -S m.c");
    p.caches("$CC -S m.c -o -");
    p.caches("$CC -E m.c");
    p.caches("$CC -E -P -C m.c");
    p.caches("$CC -E -dM v.h");
    p.caches("$CC -E m.c -o m.i -MD");
    p.caches("$CC -c m.i -o i.o");
    p.caches("$CC -c m.s -o s.o");
    p.caches("$CC -x c++ -c m.c -o as-cxx.o");
  }

  @BothCompilers
  void noticesAnEditThatKeepsSizeAndTime(Family family) {
    Project p = project(family).write("m.c", USES_V).write("v.h", "#define V 1\n");
    p.sh("touch -d 2020-01-01 v.h; sleep 0.2");
    p.caches("$CC -c m.c");
    p.write("v.h", "#define V 2\n").sh("touch -d 2020-01-01 v.h");
    p.misses("$CC -c m.c");
    p.write("v.h", "#define V 1\n");
    p.hits("$CC -c m.c");
  }

  @BothCompilers
  void passesEverythingElseThroughAndSaysWhy(Family family) {
    Project p =
        project(family)
            .write("m.c", "int main(void) { return 0; }\n")
            .write("bad.c", "int x = ;\n");
    p.write("lost.c", "#include \"nowhere.h\"\n").write("o.f", "");
    p.bypasses("query", "$CC --version");

    p.bypasses("no_output", "$CC -MM m.c");
    p.bypasses("no_input", "$CC -c absent.c");
    p.bypasses("multiple_inputs", "$CC -c m.c bad.c");
    p.bypasses("unsupported_input", "echo 'int a;' | $CC -x c -c - -o in.o");
    p.bypasses("unsupported_output", "$CC -c m.c -o /dev/zero");
    p.bypasses("unsupported_language", "$CC -c o.f 2>/dev/null");

    p.bypasses("unknown_option", "$CC -c m.c -fno-such-thing");
    p.bypasses("unsupported_option", "$CC -c m.c -save-temps");
    p.bypasses("modules", "$CXX -std=c++20 -fmodule-header -x c++-header -c m.c");
    p.bypasses("compile_failed", "$CC -c bad.c");
    p.bypasses("compile_failed", "$CC -c lost.c");
    p.bypasses("unknown_compiler", "$LAUNCHER cat m.c");
    p.bypasses("unsupported_environment", "DEPENDENCIES_OUTPUT=env.d $CC -c m.c");
  }

  @BothCompilers
  void writesOutputsAsTheCompilerWould(Family family) {
    Project p = project(family).write("m.c", "int a;\n");
    p.misses("$CC -c m.c -MD");
    p.hits("umask 077; $CC -c m.c -MD -o private.o");
    p.write("empty.o", "")
        .write("empty.d", "old")
        .write("full.o", "old")
        .sh("chmod 600 empty.* full.o; ln empty.d twin; ln -s real.o link.o");
    p.hits("$CC -c m.c -MD -o empty.o");
    p.hits("$CC -c m.c -MD -o full.o");
    p.sh("ln -s real.d link.d");
    p.bypasses("unsupported_output", "$CC -c m.c -MD -MF link.d");
    p.bypasses("unsupported_output", "$CC -c m.c -MD -o no/such/directory.o 2>/dev/null");
    p.bypasses("unsupported_output", "$CC -c m.c -MD -o m.c");
  }

  @BothCompilers
  void keysResponseFilesByTheirWords(Family family) {
    Project p = project(family).write("m.c", USES_V).write("with space/v.h", "#define V N\n");
    p.write("outer", "-I\"with space\" @inner\r\n-c m.c").write("inner", "-DN=1");
    p.caches("$CC @outer");
    p.write("inner", "-DN=2").misses("$CC @outer");
    p.write("inner", "@outer").bypasses("response_file", "$CC @outer");
  }

  @BothCompilers
  void worksOnBytesWhateverTheEncoding(Family family) {
    Project p = project(family).write("m.c", USES_V);
    p.sh(
        "mkdir $'../gr\\xf6\\xdfe' 2>/dev/null || true; printf '\\xef\\xbb\\xbf#include \\\\\\r\\n \"caf\\xe9.h\" // \\xff\\r' > $'../gr\\xf6\\xdfe/v.h'");
    String command = "$CC -I$'../gr\\xf6\\xdfe' -c m.c -MMD -w";
    p.sh("echo '#define V 1' > $'../gr\\xf6\\xdfe/caf\\xe9.h'");
    p.caches(command);
    assertThat(p.sh("once scan -- " + command)).contains("../gr\366\337e/caf\351.h\n");
    p.sh("echo '#define V 2' > $'../gr\\xf6\\xdfe/caf\\xe9.h'");
    p.misses(command);
  }

  @BothCompilers
  void worksThroughLinksNamedAfterTheCompiler(Family family) {
    Project p = project(family).write("m.c", "int a;\n");
    p.sh(
        "mkdir links; ln -s "
            + Machine.ONCE
            + " links/"
            + family.cc
            + "; "
            + family.cc
            + " -c m.c -o bare.o");
    assertThat(p.outcomeOf("PATH=$TOP/links:$PATH " + family.cc + " -c m.c")).isEqualTo("miss");
    assertThat(p.outcomeOf("PATH=$TOP/links:$PATH $CC -c m.c -o twice.o")).isEqualTo("hit");
    assertThat(p.outcomeOf("links/" + family.cc + " -c m.c -o direct.o")).isEqualTo("hit");
    p.sh("cmp bare.o m.o; cmp bare.o twice.o; cmp bare.o direct.o");
  }

  @Test
  void knowsVersionedAndTargetedNames() {
    Project p = project(Family.GCC).write("m.c", "int a;\n");
    for (String name : List.of("cc", "c++", "x86_64-linux-gnu-gcc-12", "clang-14")) {
      p.compare("$LAUNCHER " + name + " -c m.c");
      p.hitsAgain();
    }
  }

  @BothCompilers
  void cachesTheFlagsOfDebianAndOfUnusualBuilds(Family family) {
    Project p =
        project(family).write("m.c", "#include <string.h>\nint f(char *s) { return strlen(s); }\n");
    p.write("a.S", "#define NAME start\n# a comment, isn't it\n.globl NAME\nNAME: ret\n");
    p.caches(
        "$CC -g -O2 -ffile-prefix-map=$TOP=. -fstack-protector-strong -Wformat -Werror=format-security -Wdate-time -Wp,-D_FORTIFY_SOURCE=2 -c m.c");
    p.caches("$CC -flto -frandom-seed=1 -c m.c");
    p.caches("$CC -fsanitize=address,undefined -g -c m.c");
    p.caches("$CC -march=native -pipe -pthread -Wa,--noexecstack -c m.c");
    p.caches("$CC -g -c a.S -MD");
    p.caches("$CC -g3 -gz -c m.c");
    p.caches("$CC -S -fverbose-asm m.c");
  }

  @BothCompilers
  void obeysTheModes(Family family) {
    Project p = project(family).write("m.c", "int a;\n");
    p.misses("ONCE_READ_ONLY=1 $CC -c m.c");
    p.misses("$CC -c m.c");
    p.hits("ONCE_READ_ONLY=1 $CC -c m.c");
    p.misses("ONCE_RECACHE=1 $CC -c m.c");
    p.bypasses("", "ONCE_DISABLE=1 $CC -c m.c");
    p.hits("ONCE_VERIFY=1 $CC -c m.c");
    assertThat(p.count("verified")).isOne();
    assertThat(p.count("verify_mismatches")).isZero();
  }

  @Test
  void verifyingFindsAndReplacesAWrongResult() {
    // The setting wrongly says that the option reads no file.
    Project p =
        project(Family.CLANG)
            .write("m.c", "int f(int x) { return x ? f(x - 1) : 2; }\n")
            .write("sections", "!g\n")
            .export("ONCE_PLAIN_OPTIONS='-fbasic-block-sections=list=*'");
    String command = "$CC -fbasic-block-sections=list=./sections -c m.c";
    p.misses(command);
    p.write("sections", "!f\n").sh(command + " -o bare.o");
    assertThat(p.outcomeOf("ONCE_VERIFY=1 " + command)).isEqualTo("hit");
    p.sh("cmp m.o bare.o");
    assertThat(p.lastRun().err()).contains("m.c: the cached result", "primary");
    assertThat(p.count("verify_mismatches")).isOne();
    p.hits(command);
  }
}
