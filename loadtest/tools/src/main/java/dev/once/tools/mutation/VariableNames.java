package dev.once.tools.mutation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.tools.compare.Compiler;
import dev.once.tools.process.Commands;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * The strings in a compiler's binaries that could name environment variables.
 *
 * @param likely those that look like one, since most of the rest name instructions and builtins
 */
record VariableNames(List<String> all, List<String> likely) {
  private static final Pattern LIKELY =
      Pattern.compile(
          "(GCC|CLANG|LIBCLANG|LLVM|CCC?|CXX|RC|AS|COLLECT|LC|SOURCE|TERM)_.*|_?CL_?|LANG.*|COL(UMNS|ORTERM)|TERM|TZ|T(E?MP|MPDIR)|INCLUDE|PWD"
              + "|.*(PATH|ROOT|FLAGS|_DIR|_OPTIONS|_OUTPUT|_DEPENDENCIES|_COLORS?|DEPLOYMENT_TARGET)");

  /** These would configure Once or the loader, or send the compiler out of its checkout. */
  private static final Pattern SPARED =
      Pattern.compile("PATH|HOME|(ONCE|XDG|JAVA|LD)_.*|.*(URL|PROXY|SOCKET).*");

  private static final Pattern LIBRARY = Pattern.compile("=> (/\\S*/lib(clang|LLVM)\\S*)");
  private static final int SHORTEST = 2;
  private static final int LONGEST = 48;

  static VariableNames of(Compiler compiler) throws IOException {
    Path driver = Compiler.locate(compiler.cc()).orElseThrow();
    List<String> binaries = new ArrayList<>(List.of(driver.toString()));
    if (compiler.isGcc()) {
      for (String program : List.of("cc1", "as")) {
        binaries.add(
            Commands.output(new ProcessBuilder(driver.toString(), "-print-prog-name=" + program))
                .strip());
      }
    } else {
      // ldd fails for a script or a static program, which has no libraries to add.
      String libraries =
          Commands.output(
              new ProcessBuilder("sh", "-c", "ldd \"$0\" || :", driver.toRealPath().toString()));
      LIBRARY.matcher(libraries).results().forEach(library -> binaries.add(library.group(1)));
    }
    Set<String> names = new TreeSet<>();
    for (String binary : binaries) {
      collect(Files.readAllBytes(Compiler.locate(binary).orElse(Path.of(binary))), names);
    }
    names.removeIf(SPARED.asMatchPredicate());
    return new VariableNames(
        List.copyOf(names), names.stream().filter(LIKELY.asMatchPredicate()).toList());
  }

  private static void collect(byte[] bytes, Set<String> names) {
    int start = 0;
    for (int i = 0; i < bytes.length; i++) {
      byte c = bytes[i];
      if ((c >= 'A' && c <= 'Z') || c == '_' || (c >= '0' && c <= '9' && i > start)) {
        continue;
      }
      int length = i - start;
      // A linker stores a string as the end of a longer one, but short ends are mostly chance.
      if (c == 0
          && length >= SHORTEST
          && length <= LONGEST
          && (length > 4 || start == 0 || bytes[start - 1] == 0)) {
        names.add(new String(bytes, start, length, ISO_8859_1));
      }
      start = i + 1;
    }
  }
}
