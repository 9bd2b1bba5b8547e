package dev.once.tools.sweep;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What strace saw of a compile. */
record Trace(Path checkout, List<String> lines) {
  private static final Pattern FIRST_PATH =
      Pattern.compile("^\\d+ +\\w+\\((?:AT_FDCWD, )?\"([^\"\\\\]+)\"");

  /** The words before a command that have these calls of it logged. */
  static List<String> command(String calls, Path log) {
    return List.of("strace", "-fqq", "--seccomp-bpf", "-s4096", "-e" + calls, "-o" + log);
  }

  /** Reads the log, and deletes it. */
  static Trace take(Path checkout, Path log) throws IOException {
    Trace trace = new Trace(checkout, Files.readAllLines(log, ISO_8859_1));
    Files.delete(log);
    return trace;
  }

  /** The files of the checkout that were read, or were looked for and could be there. */
  Set<String> files() {
    Set<String> names = new TreeSet<>();
    Set<String> created = new TreeSet<>();
    for (String line : lines) {
      Matcher call = FIRST_PATH.matcher(line);
      if (call.find() && !line.contains("ENOTDIR")) {
        Path path = checkout.resolve(call.group(1)).normalize();
        if (path.startsWith(checkout)
            && !path.startsWith(checkout.resolve(Probe.TEMPORARY))
            && couldBeFile(path)) {
          (line.contains("O_CREAT") ? created : names).add(checkout.relativize(path).toString());
        }
      }
    }
    names.removeAll(created);
    return names;
  }

  private static boolean couldBeFile(Path path) {
    return !Files.isDirectory(path)
        && Stream.iterate(path.getParent(), parent -> parent != null, Path::getParent)
            .noneMatch(Files::isRegularFile);
  }

  /** Whether the launcher became the compiler. To store a result, it runs that as a child. */
  boolean showsBypass() {
    List<String> programs = lines.stream().filter(line -> line.contains(" execve(")).toList();
    String launcher = programs.get(0).substring(0, programs.get(0).indexOf(' ') + 1);
    return programs.stream().skip(1).anyMatch(line -> line.startsWith(launcher));
  }
}
