package dev.once.endtoend.families;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.CmakeProject;
import dev.once.endtoend.harness.DifferentialTest;
import dev.once.endtoend.harness.Family;
import dev.once.endtoend.harness.Project;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Clang with the command line of Microsoft's compiler. */
class ClangClIT extends DifferentialTest {
  private static final String CL = "$CC --driver-mode=cl /c ";
  private static final String MAKE = CL + "/Ycpch.h /Fpp.pch /showIncludes pch.cpp";
  private static final String USE = CL + "/Yupch.h /Fpp.pch ";

  private static Project project() {
    // conda-forge's Clang has options for Linux in a file, and clang-cl warns of them.
    return project(Family.CLANG)
        .export("CLANG_NO_DEFAULT_CONFIG=1")
        .write("v.h", "#define V 1\n")
        .write("m.c", USES_V);
  }

  @Test
  void readsOptionsInEitherFormAndNamesOutputsAsTheDriverDoes() {
    Project p = project().write("out/.keep", "");

    p.caches(CL + "/O2 /DA#1 m.c");
    p.hits("$CC --driver-mode=cl -c -O2 -DA#1 m.c -Foout/");
    p.hits(CL + "/O2 /DA#1 m.c /Foout/named");
    p.caches(CL + "/Tp m.c");
    p.caches(CL + "$TOP/m.c");
    p.caches("$CC --driver-mode=cl /E m.c");
    p.caches("$CC --driver-mode=cl /P m.c");
    p.caches(CL + "/Z7 m.c");
    p.caches(CL + "-clang:-MD -clang:-MTm.obj -clang:-MFm.d -- m.c");
    p.bypasses("unsupported_option", CL + "/FA m.c");
    p.bypasses("no_input", CL + "/Users/m.c");
  }

  @Test
  void takesTheOptionsOfALargeCrossBuild() {
    Project p = project();

    p.caches(
        CL
            + "/nologo /showIncludes:user /Brepro /bigobj /utf-8 /Zc:twoPhase /Zc:inline /Gy /Gw /Oy- /GR- /MT /W4 /wd4117 /guard:cf,nochecks /Z7 /FS /Fdm.pdb"
            + " -fmsc-version=1929 -m64 -msse3 -fcolor-diagnostics -ffile-compilation-dir=. -no-canonical-prefixes -gcodeview-ghash /clang:-ffp-contract=off"
            + " -Xclang -fuse-ctor-homing -mllvm -instcombine-lower-dbg-declare=0 -Wno-builtin-macro-redefined -D__DATE__= m.c");
    p.caches(CL + "/await -w m.c");
    p.write("v.h.gch", "").bypasses("precompiled_header", CL + "/FIv.h m.c");
    p.bypasses("unsupported_option", CL + "/clang:v.h m.c >/dev/null 2>&1");
  }

  @Test
  void isCalledByItsOwnName() {
    Project p = project();
    p.sh("ln -s $(command -v clang) clang-cl; ln -s $(command -v clang) vendor-cl");

    p.caches("$LAUNCHER ./clang-cl /c m.c");
    p.hits("$LAUNCHER ./vendor-cl /c m.c");
  }

  @Test
  void takesOptionsFromVariablesAndResponseFiles() {
    Project p =
        project()
            .write("n.c", "#include <w.h>\nconst char *s = S; int w = W;\n")
            .write("a b/w.h", "#define W 1\n")
            .write("c/w.h", "#define W 2\n");
    p.write("plain.rsp", "/I\"a b\" \"/DS=\\\"x\\\\y\\\"\"\r\n");
    p.sh("(printf '\\377\\376'; iconv -t UTF-16LE plain.rsp) > wide.rsp");

    p.caches(CL + "@plain.rsp n.c");
    p.hits(CL + "@wide.rsp n.c");
    p.caches("CL=/Ic " + CL + "@plain.rsp n.c");
    p.compare("_CL_=/Ic " + CL + "@plain.rsp n.c");
    p.caches("INCLUDE=\"$TOP/none;$TOP/c\" CL=/DS#0 " + CL + "n.c");
    p.write("none/w.h", "#define W 3\n")
        .misses("INCLUDE=\"$TOP/none;$TOP/c\" CL=/DS#0 " + CL + "n.c");
  }

  @Test
  void findsHeadersUnderASystemRootAndAmongMinGws() {
    String root = "root/VC/Tools/MSVC/";
    Project p =
        project()
            .write("n.c", "#include <w.h>\nint w = W;\n")
            .write(root + "14.1/include/w.h", "#define W 1\n");
    p.write(
        "g.c", "#include <stdint.h>\n#include <winerror.h>\nint32_t e = ERROR_FILE_NOT_FOUND;\n");

    p.caches(CL + "/winsysroot root n.c");
    p.write(root + "14.2/include/w.h", "#define W 2\n").misses(CL + "/winsysroot root n.c");
    p.caches(CL + "/w -fgnuc-version=10 /imsvc /usr/share/mingw-w64/include /FI_mingw.h g.c");
    assertThat(p.count("scans_abandoned")).isZero();
  }

  @Test
  void looksBesideEveryIncluder() {
    Project p =
        project()
            .write("n.c", "#include \"a\\outer.h\"\nint w = W;\n")
            .write("a/outer.h", "#include <inner.h>\n");
    p.write("b/inner.h", "#include \"w.h\"\n").write("c/w.h", "#define W 1\n");
    String command = CL + "/Ib /Ic n.c";

    p.write("b/w.h", "#define W 0\n").caches(command);
    p.sh("rm b/w.h");
    p.caches(command);
    p.write("w.h", "#define W 2\n").caches(command);
    p.write("a/w.h", "#define W 3\n").caches(command);
    assertThat(p.lastRun().err()).contains("-Wmicrosoft-include");
    assertThat(p.count("scans_abandoned")).isZero();
  }

  @Test
  void followsMicrosoftsPragmas() {
    String code =
        "#include \"v.h\"\n__pragma(push_macro(\"V\"))\n#undef V\n__pragma(pop_macro(\"V\"))\n#if V\n#include \"w.h\"\n#endif\n#pragma comment(lib, LIB)\n#pragma detect_mismatch(\"name\", VALUE)\n";
    Project p = project().write("n.c", code).write("w.h", "int w;\n");

    p.caches(CL + "'/DLIB=\"a\"' '/DVALUE=\"1\"' n.c");
    p.misses(CL + "'/DLIB=\"b\"' '/DVALUE=\"1\"' n.c");
    p.misses(CL + "'/DLIB=\"b\"' '/DVALUE=\"2\"' n.c");
    p.misses(CL + "/showIncludes m.c");
    p.write("m.c", "// A remark.\n" + USES_V).hits(CL + "/showIncludes m.c");
    p.write("n.c", "#pragma include_alias(\"old.h\", \"w.h\")\n#include \"old.h\"\n")
        .caches(CL + "n.c");
  }

  @Test
  void replaysTheListOfIncludesInAnotherCheckoutAndAmongWarnings() {
    Project p =
        project()
            .write("one/.git/HEAD", "")
            .write("one/v.h", "#define V 1\n")
            .write("one/m.c", USES_V);
    p.write("one/hidden.cc", "namespace { int f() { return 1; } }\nint (*g)() = f;\n")
        .write("w.c", WARNS + USES_V)
        .sh("cp -r one other");

    p.misses("cd one; " + CL + "/showIncludes -- $PWD/m.c 2>&1");
    p.hits("cd other; " + CL + "/showIncludes -- $PWD/m.c");
    assertThat(p.lastRun().out()).contains("other/v.h");
    p.misses("cd one; " + CL + "$PWD/hidden.cc");
    p.misses("cd other; " + CL + "$PWD/hidden.cc");
    p.caches(CL + "/W4 /showIncludes w.c 2>&1");
    p.caches(CL + "/W4 /showIncludes w.c");
  }

  @Test
  void stampsAHitWithItsOwnTimeUnlessToldToOmitIt() {
    Project p = project();
    String stamp = "od -An -tu4 -j4 -N4 m.obj";
    p.misses(CL + "m.c");
    long before = Long.parseLong(p.sh("sleep 1; date +%s").strip());

    p.hits(CL + "m.c");

    assertThat(Long.parseLong(p.sh(stamp).strip())).isBetween(before, before + 600);
    p.caches(CL + "/Brepro m.c");
    assertThat(p.sh(stamp).strip()).isEqualTo("0");
  }

  private static Project withPch() {
    return project()
        .write("pch.h", "#pragma once\n#include \"v.h\"\nint shared();\n")
        .write("pch.cpp", "#include \"pch.h\"\nint shared() { return V; }\n");
  }

  @Test
  void restoresAPchWithItsObjectForFilesWithOtherTimes() {
    Project p = withPch().write("u.cpp", "#include \"pch.h\"\nint u = V;\n");
    p.caches(MAKE);
    p.caches(USE + "u.cpp");

    p.sh("rm p.pch pch.obj; touch -d 2020-01-01 *.h pch.cpp");
    p.hits(MAKE);
    p.hits(USE + "u.cpp");

    p.write("v.h", "#define V 22\n").bypasses("precompiled_header", USE + "u.cpp");
    p.misses(MAKE);
    p.misses(USE + "u.cpp");
  }

  @Test
  void skipsTheTextBeforeThePchsHeaderAsTheCompilerDoes() {
    Project p = withPch().write("skipped.h", "#error never read\n").write("w.h", "int w = 1;\n");
    p.write(
        "u.cpp",
        "not code\n#include \"skipped.h\"\n#if 0\n#define OBEYED\n#endif\n#include \"pch.h\"\n#ifdef OBEYED\n#include \"w.h\"\n#endif\n");
    p.misses(MAKE);

    p.caches(USE + "/w u.cpp");
    p.write("skipped.h", "other\n").hits(USE + "/w u.cpp");
    p.write("w.h", "int w = 2;\n").misses(USE + "/w u.cpp");
    p.sh("rm skipped.h");
    p.compare(USE + "/w u.cpp");

    p.write("skipped.h", "")
        .write(
            "compile_commands.json",
            "[{\"directory\": \""
                + p.top
                + "\", \"file\": \"u.cpp\", \"command\": \"clang --driver-mode=cl /c /Yupch.h /Fpunmade.pch u.cpp\"}]");
    assertThat(p.sh("once check-headers . || true"))
        .contains(
            "u.cpp:1: warning: code up to",
            "u.cpp:2: warning: the header",
            "u.cpp:3: warning: this conditional",
            "u.cpp:4: warning: the macro OBEYED",
            "[skipped-by-pch]");
  }

  @Test
  void endsAPchAtHdrstopAndKeepsTheTimeOutOfIt() {
    Project p = withPch().write("pch.cpp", "#include \"pch.h\"\n#pragma hdrstop\nint own;\n");
    p.write("u.cpp", "#include \"pch.h\"\n#pragma hdrstop\n#if V == 1\n#include \"w.h\"\n#endif\n")
        .write("w.h", "int w = 1;\n");

    p.caches(CL + "/Yc /Fpp.pch pch.cpp");
    p.caches(CL + "/Yu /Fpp.pch u.cpp");
    p.write("w.h", "const char *w = __DATE__;\n").bypasses("time", CL + "/Yu /Fpp.pch u.cpp");
    // By its size, or the bare object would differ whenever a second ends between the two compiles.
    p.write("w.h", "#define C(a, b, c, d) a##b##c##d\nint w = sizeof C(__, TI, ME, __);\n")
        .bypasses("time", CL + "/Yu /Fpp.pch u.cpp");
    p.write("w.h", "#define C(a, b) a##b\nint C(w, __), TIME;\n").caches(CL + "/Yu /Fpp.pch u.cpp");
    p.write("w.h", "const char *w = WHEN;\n").compare(CL + "/Yc /Fpp.pch /DWHEN=__DATE__ pch.cpp");
    p.bypasses("time", CL + "/Yu /Fpp.pch u.cpp");
  }

  @Test
  void buildsACmakeProjectWithAPch() throws IOException {
    new CmakeProject(
            Map.of(
                "CMakeLists.txt",
                "cmake_minimum_required(VERSION 3.20)\nproject(app C CXX)\nadd_library(plain OBJECT m.c)\nadd_library(precompiled OBJECT u.cpp)\ntarget_precompile_headers(precompiled PRIVATE v.h)\n",
                "v.h",
                "#define V 1\n",
                "m.c",
                USES_V,
                "u.cpp",
                "int u = V;\n"),
            "-DCMAKE_SYSTEM_NAME=Windows -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY -DCMAKE_BUILD_TYPE=Release -DCMAKE_AR=/usr/bin/llvm-lib-14"
                + " -DCMAKE_{C,CXX}_COMPILER=clang-cl-14 -DCMAKE_{C,CXX}_FLAGS=/Brepro",
            "*.obj")
        .check("-DCMAKE_{C,CXX}_COMPILER_LAUNCHER=once", 3, 1);
  }
}
