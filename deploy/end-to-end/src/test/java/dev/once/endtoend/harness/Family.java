package dev.once.endtoend.harness;

import java.util.List;

/** The compilers that the tests run with. */
public enum Family {
  GCC("gcc", "g++"),
  CLANG("clang", "clang++"),
  /** One that has C++20 modules, which Debian's default does not. */
  RECENT_CLANG(Machine.OTHER_TOOLS.isEmpty() ? "-19" : "");

  public static final List<Family> BOTH = List.of(GCC, CLANG);

  public final String cc;
  public final String cxx;

  Family(String clangVersion) {
    this("clang" + clangVersion, "clang++" + clangVersion);
  }

  Family(String cc, String cxx) {
    this.cc = cc;
    this.cxx = cxx;
  }
}
