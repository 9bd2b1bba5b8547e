package dev.once.deploy.harness;

/** The compilers that the tests run with. */
public enum Family {
  GCC("gcc", "g++"),
  CLANG("clang", "clang++");

  public final String cc;
  public final String cxx;

  Family(String cc, String cxx) {
    this.cc = cc;
    this.cxx = cxx;
  }
}
