package dev.once.core.text;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** Reads TOML as editors save it. Errors never quote the file, which may hold a secret. */
public final class Toml {
  private static final Pattern LONE_RETURN = Pattern.compile("\r(?!\n)");
  private static final Pattern FENCE = Pattern.compile("\\h*(```|~~~)");
  private static final Pattern STRING_OR_COMMENT =
      Pattern.compile("\"(?:[^\"\\\\]|\\\\.)*+\"|'[^']*+'|#.*");

  private Toml() {}

  /** Errors start with the file's name. */
  public static JsonNode read(Path file, int maxSize) throws IOException {
    byte[] content = SmallFiles.read(file, maxSize);
    try {
      return parse(content);
    } catch (IOException e) {
      throw new IOException(file + ": " + e.getMessage(), e);
    }
  }

  public static JsonNode parse(byte[] content) throws IOException {
    String text = SmallFiles.decode(content);
    if (text.contains("\uFFFD")) {
      throw new IOException("not UTF-8 text; save it as UTF-8");
    }
    try {
      return new TomlMapper().readTree(text);
    } catch (JacksonException e) {
      JsonLocation at = e.getLocation();
      if (LONE_RETURN.matcher(text).find()) {
        throw new IOException(
            "not valid TOML: a line ends in a carriage return alone; save it with Unix or Windows line ends",
            e);
      }
      Optional<String> line =
          at == null
              ? Optional.empty()
              : text.lines().skip(Math.max(0, at.getLineNr() - 1)).findFirst();
      throw new IOException(
          (at == null ? "" : "line " + at.getLineNr() + ": ")
              + "not valid TOML: "
              + line.flatMap(Toml::findPasted).orElse(e.getOriginalMessage()),
          e);
    }
  }

  /**
   * Names what a web page or a word processor has put into the line, outside its strings and
   * comment.
   */
  private static Optional<String> findPasted(String line) {
    if (FENCE.matcher(line).lookingAt()) {
      return Optional.of(
          "it is a code fence (" + (line.contains("`") ? "```" : "~~~") + "); delete the line");
    }
    return STRING_OR_COMMENT
        .matcher(line)
        .replaceAll("")
        .codePoints()
        .filter(c -> c > '~' || c == '`' || (c < ' ' && c != '\t'))
        .limit(1)
        .mapToObj(
            c ->
                "it has the character U+%04X (%s); %s"
                    .formatted(
                        c,
                        Objects.requireNonNullElse(Character.getName(c), "unassigned")
                            .toLowerCase(Locale.ROOT),
                        remedyFor(c)))
        .findFirst();
  }

  private static String remedyFor(int character) {
    return switch (Character.getType(character)) {
      case Character.SPACE_SEPARATOR -> "type an ordinary space in its place";
      case Character.INITIAL_QUOTE_PUNCTUATION, Character.FINAL_QUOTE_PUNCTUATION ->
          "type a straight quotation mark in its place";
      default -> "delete it, or put the value in straight quotation marks";
    };
  }

  /** A value as it would be given on a command line: an array is joined with commas. */
  public static String text(JsonNode value) {
    if (!value.isArray()) {
      return value.isValueNode() ? value.asText() : value.toString();
    }
    StringJoiner items = new StringJoiner(",");
    value.forEach(item -> items.add(text(item)));
    return items.toString();
  }
}
