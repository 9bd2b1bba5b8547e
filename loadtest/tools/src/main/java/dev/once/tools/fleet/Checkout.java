package dev.once.tools.fleet;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Puts a job's files in place, as git and a build system would leave them. */
final class Checkout {
  private Checkout() {}

  static void prepare(Job job) throws IOException {
    Path top = job.checkout();
    Sources sources = job.commit().sources();
    for (String file : List.of(Sources.SHADOW, Sources.OPTIONAL)) {
      if (!sources.has(file)) {
        Files.deleteIfExists(top.resolve(file));
      }
    }
    for (String file : sources.files().keySet()) {
      if (job.project().large() || !Sources.MORE_UNITS.contains(file)) {
        write(top.resolve(file), sources.content(file));
      }
    }
    Files.createDirectories(top.resolve(Sources.SHADOW).getParent());
    write(top.resolve(".git/HEAD"), "ref: refs/heads/" + job.branch() + "\n");
    write(top.resolve(".git/refs/heads/" + job.branch()), job.head().hash() + "\n");
    write(
        top.resolve(".git/config"),
        job.project().origin()
            ? "[remote \"origin\"]\n\turl = https://git.invalid/acme/" + job.project().name() + "\n"
            : "");
    if (!job.directory().equals(top)) {
      write(job.directory().resolve("build.ninja"), "");
    }
  }

  /** A file that stays the same keeps its time. */
  private static void write(Path file, String text) throws IOException {
    if (Files.exists(file) && Files.readString(file).equals(text)) {
      return;
    }
    Files.createDirectories(file.getParent());
    Files.deleteIfExists(file);
    Files.writeString(file, text);
  }
}
