package dev.once.tools.differential;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableListMultimap;
import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Set;

/** The rules in {@code code.grammar}, which explains the notation, and in the others. */
final class Grammar {
  /**
   * One alternative of a rule.
   *
   * @param needs tags that must all hold
   * @param pieces literal text at even places, and the names of rules at odd ones
   */
  record Production(Set<String> needs, List<String> pieces) {}

  static final ImmutableListMultimap<String, Production> RULES =
      read("code.grammar", "command.grammar", "link.grammar");

  private Grammar() {}

  /** All that a rule of plain words can give. */
  static List<String> texts(String rule) {
    return RULES.get(rule).stream().map(production -> production.pieces().get(0)).toList();
  }

  private static ImmutableListMultimap<String, Production> read(String... files) {
    ImmutableListMultimap.Builder<String, Production> rules = ImmutableListMultimap.builder();
    for (String file : files) {
      List<String> heading = List.of();
      for (String line : lines(file)) {
        if (line.matches("\\[[a-z].*]")) {
          heading = Splitter.on(' ').splitToList(line.substring(1, line.length() - 1));
        } else if (!line.isBlank() && !line.startsWith(";;")) {
          Set<String> needs = Set.copyOf(heading.subList(1, heading.size()));
          for (String text : Splitter.on(" | ").split(line)) {
            String plain = text.replace('@', '\n').replace("%AT%", "@").replace("%NOTHING%", "");
            rules.put(heading.get(0), new Production(needs, Splitter.on('`').splitToList(plain)));
          }
        }
      }
    }
    return rules.build();
  }

  private static List<String> lines(String file) {
    try {
      return Resources.readLines(Resources.getResource(Grammar.class, file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
