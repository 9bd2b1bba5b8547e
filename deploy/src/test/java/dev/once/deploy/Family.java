package dev.once.deploy;

/** The compilers that the tests run with. */
enum Family {
  GCC("gcc", "g++"),
  CLANG("clang", "clang++");

  final String cc;
  final String cxx;

  Family(String cc, String cxx) {
    this.cc = cc;
    this.cxx = cxx;
  }
}
