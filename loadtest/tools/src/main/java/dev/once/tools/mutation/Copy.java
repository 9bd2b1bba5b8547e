package dev.once.tools.mutation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.once.tools.differential.Operation;
import dev.once.tools.differential.Replay;
import dev.once.tools.differential.Script;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Makes a checkout of files as they came. */
record Copy(String checkout, Map<String, Source> files) implements Operation {
  @Override
  public void apply(Replay replay) throws IOException {
    Path root = replay.resolve(checkout);
    Files.createDirectories(root.resolve(".git"));
    for (Map.Entry<String, Source> file : files.entrySet()) {
      Path copy = root.resolve(file.getKey());
      Files.createDirectories(copy.getParent());
      Files.writeString(copy, file.getValue().text, ISO_8859_1);
    }
  }

  @Override
  public String shell() {
    StringBuilder lines = new StringBuilder("mkdir -p " + Script.path(checkout + "/.git"));
    files.forEach(
        (name, source) ->
            lines
                .append("\ninstall -Dm644 ")
                .append(Script.quote(source.origin.toString()))
                .append(' ')
                .append(Script.path(checkout + "/" + name)));
    return lines.toString();
  }
}
