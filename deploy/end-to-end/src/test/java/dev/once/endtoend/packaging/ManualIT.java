package dev.once.endtoend.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.once.endtoend.harness.Machine;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The manual and the notices, against what is built. */
class ManualIT {
  private static final Path DOCUMENTS = Machine.DISTRIBUTION.resolve("share/doc/once");
  private static final Path PROJECT = Path.of("..");
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]+))?\\)");

  @Test
  void theReferenceIsCurrent() {
    assertThat(PROJECT.resolve("docs/reference.md"))
        .as("make docs renews it")
        .hasSameTextualContentAs(DOCUMENTS.resolve("reference.md"));
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    for (Path page : pages()) {
      Matcher link = LINK.matcher(Files.readString(page));
      while (link.find()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        assertThat(target).as("%s in %s", link.group(), page).exists();
        if (link.group(2) != null) {
          assertThat(anchors(target)).as("%s in %s", link.group(), page).contains(link.group(2));
        }
      }
    }
  }

  private static List<Path> pages() throws IOException {
    List<Path> pages = new ArrayList<>();
    for (Path folder : List.of(PROJECT, PROJECT.resolve("docs"), DOCUMENTS.resolve("notices"))) {
      try (DirectoryStream<Path> found = Files.newDirectoryStream(folder, "*.md")) {
        found.forEach(pages::add);
      }
    }
    assertThat(pages).hasSizeGreaterThan(10);
    return pages;
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(
            heading ->
                heading
                    .replaceAll("[^\\w -]", "")
                    .strip()
                    .replace(' ', '-')
                    .toLowerCase(Locale.ROOT))
        .toList();
  }

  @Test
  void everyBundledLibraryHasItsNotice() throws IOException {
    List<PathMatcher> listed =
        Pattern.compile("`([\\w*-]+\\.(?:jar|so))`")
            .matcher(Files.readString(DOCUMENTS.resolve("notices/README.md")))
            .results()
            .map(name -> FileSystems.getDefault().getPathMatcher("glob:" + name.group(1)))
            .toList();
    try (Stream<Path> files = Files.walk(Machine.DISTRIBUTION.resolve("lib/once"))) {
      assertThat(
              files
                  .map(Path::getFileName)
                  .filter(name -> name.toString().matches("(?!(lib)?once).*\\.(jar|so)")))
          .isNotEmpty()
          .allMatch(name -> listed.stream().anyMatch(pattern -> pattern.matches(name)));
    }
    assertThat(DOCUMENTS.resolve("LICENSE")).content().contains("Apache License", "Version 2.0");
  }
}
