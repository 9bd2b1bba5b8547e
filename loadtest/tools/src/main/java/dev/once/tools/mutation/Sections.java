package dev.once.tools.mutation;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** Reads a resource in which "== TITLE" starts a section, and "#: " a comment. */
final class Sections {
  private Sections() {}

  static ImmutableMap<String, String> of(String resource) {
    try {
      String text = Resources.toString(Resources.getResource(Sections.class, resource), ISO_8859_1);
      ImmutableMap.Builder<String, String> sections = ImmutableMap.builder();
      for (String section :
          Splitter.onPattern("(?m)^== ")
              .trimResults()
              .omitEmptyStrings()
              .split(text.replaceAll("(?m)^#: .*\n", ""))) {
        List<String> parts = Splitter.on('\n').limit(2).splitToList(section + "\n");
        sections.put(parts.get(0), parts.get(1));
      }
      return sections.buildOrThrow();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
