package dev.once.tools.mutation;

import java.util.Locale;

/** Where units come from. */
enum Corpus {
  KERNEL("linux-source-6.1", "/usr/src/linux-source-6.1.tar.xz", "linux"),
  BOOST("libboost1.74-dev", "/usr/include/boost", "include/boost"),
  EXAMPLES("libboost1.74-doc", "/usr/share/doc/libboost1.74-doc/examples/libs", "examples"),
  /** Each compiler brings its own. */
  LIBSTDCXX("g++", "/usr/include/c++", ""),
  GOOGLETEST("googletest", "/usr/src/googletest/googletest", "googletest"),
  MODULES("libboost1.74-dev", "/usr/include/boost", "include/boost"),
  MINGW("mingw-w64-x86-64-dev", "/usr/share/mingw-w64/include", "mingw");

  final String debianPackage;
  final String installed;

  /** Its directory in a checkout. */
  final String place;

  Corpus(String debianPackage, String installed, String place) {
    this.debianPackage = debianPackage;
    this.installed = installed;
    this.place = place;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
