package dev.once.tools.compare;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;

/** An installed compiler, by the name or path of its C driver, which ":objc" may follow. */
public record Compiler(String name, Form form) {
  public static Compiler named(String name) {
    for (Form form : Form.values()) {
      if (fileName(name).matches(form.names)) {
        return new Compiler(name.contains("/") ? new File(name).getAbsolutePath() : name, form);
      }
    }
    throw new IllegalArgumentException(
        "'"
            + name
            + "' is not gcc or clang, with or without a version such as -14 and :objc; nor clang-cl, clang-tidy, nvcc or emcc");
  }

  private static String fileName(String name) {
    return name.substring(name.lastIndexOf('/') + 1);
  }

  public boolean isGcc() {
    return fileName(name).startsWith("gcc") || form == Form.CUDA;
  }

  public String cc() {
    return name.replace(":objc", "");
  }

  public String cxx() {
    String program = fileName(cc());
    return cc().substring(0, cc().length() - program.length())
        + switch (form) {
          case GNU, OBJECTIVE -> program.replace("gcc", "g++").replace("clang", "clang++");
          case EMSCRIPTEN -> "em++";
          default -> program;
        };
  }

  /** Where {@code PATH} leads for a program. */
  public static Optional<Path> locate(String program) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(Cache.PATH)
        .map(directory -> Path.of(directory).resolve(program))
        .filter(Files::isExecutable)
        .findFirst();
  }
}
