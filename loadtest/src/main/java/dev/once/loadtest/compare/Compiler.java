package dev.once.loadtest.compare;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;

/** An installed GCC or Clang, by the name of its C driver. */
public record Compiler(String cc) {
  public Compiler {
    if (!cc.matches("(gcc|clang)(-[0-9]+)?")) {
      throw new IllegalArgumentException(
          "'" + cc + "' is not gcc or clang, with or without a version such as -14");
    }
  }

  public boolean isGcc() {
    return cc.startsWith("gcc");
  }

  public String cxx() {
    return isGcc() ? cc.replace("gcc", "g++") : cc.replace("clang", "clang++");
  }

  /** Where {@code PATH} leads for a program. */
  public static Optional<Path> locate(String program) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(Cache.PATH)
        .map(directory -> Path.of(directory, program))
        .filter(Files::isExecutable)
        .findFirst();
  }
}
