package dev.once.tools.differential;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Collectors;

/** Writes a history as a shell script that needs nothing but the path of Once. */
public final class Script {
  /** Stands for the directory that holds everything, which differs from run to run. */
  public static final String TOP = "%TOP%";

  static final String SERVER = "%SERVER%";

  private Script() {}

  public static String quote(String text) {
    if (text.matches("[-\\w./=+,:@]+")) {
      return text;
    }
    return ("'" + text.replace("'", "'\\''") + "'")
        .replace(TOP, "'\"$TOP\"'")
        .replace(SERVER, "'\"$SERVER\"'")
        .replaceAll("^''(?=\")|(?<=\")''$", "");
  }

  public static String path(String name) {
    return quote(TOP + "/" + name);
  }

  static String resource(String name) throws IOException {
    return Resources.toString(Resources.getResource(Script.class, name), UTF_8);
  }

  static void write(Path file, String title, List<Operation> history) throws IOException {
    String steps = history.stream().map(Operation::shell).collect(Collectors.joining("\n"));
    Files.writeString(
        file,
        resource("prelude.sh").replace("%TITLE%", title)
            + (history.stream().anyMatch(Operation.Build.class::isInstance)
                ? resource("recipes.sh")
                : "")
            + (steps.contains("$SERVER") ? "serve\n" : "")
            + steps
            + "\necho 'No difference.'\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
  }
}
