package dev.once.agent.call.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PathWatchTest {
  @TempDir Path top;

  private PathWatch watch() throws IOException {
    Files.createDirectories(top.resolve("a/inc"));
    Files.writeString(top.resolve("a/inc/there.h"), "");
    FileView files = new FileView(top.toString(), new FileDigests());
    files.file("a/inc/there.h");
    files.type("a/inc/missing.h");
    return new PathWatch(files);
  }

  @Test
  void hearsOfAHeaderThatCameAndWent() throws IOException {
    try (PathWatch watch = watch()) {
      Files.delete(Files.createFile(top.resolve("a/inc/missing.h")));

      assertThat(watch.findChange()).contains(top + "/a/inc/missing.h");
    }
  }

  @Test
  void hearsOfADirectoryThatWasAwayForAMoment() throws IOException {
    try (PathWatch watch = watch()) {
      Files.move(Files.move(top.resolve("a"), top.resolve("b")), top.resolve("a"));

      assertThat(watch.findChange()).isPresent();
    }
  }

  @Test
  void takesInWhatIsObservedLater() throws IOException {
    Files.createDirectories(top.resolve("a/inc"));
    FileView files = new FileView(top.toString(), new FileDigests());
    files.type("a/first.h");
    try (PathWatch watch = new PathWatch(files)) {
      files.type("a//inc/later.h");
      watch.extend();
      Files.createFile(top.resolve("a/inc/not-later.h"));
      assertThat(watch.findChange()).isEmpty();
      Files.delete(Files.createFile(top.resolve("a/inc/later.h")));
      assertThat(watch.findChange()).isPresent();
    }
  }

  @Test
  void ignoresOtherNamesAndOutlastsAnotherWatch() throws IOException {
    try (PathWatch watch = watch()) {
      watch().close();
      Files.createFile(top.resolve("a/inc/unit.o"));
      assertThat(watch.findChange()).isEmpty();

      Files.createFile(top.resolve("a/inc/missing.h"));
      assertThat(watch.findChange()).isPresent();
    }
  }
}
