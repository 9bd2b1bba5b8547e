package dev.once.core.text;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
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

  /**
   * The items of an array, or the one that any other value is, each as on a command line. Empty if
   * there is a table, or an array within the array.
   */
  public static Optional<List<String>> items(JsonNode value) {
    List<JsonNode> items = value.isArray() ? value.valueStream().toList() : List.of(value);
    return items.stream().allMatch(JsonNode::isValueNode)
        ? Optional.of(items.stream().map(JsonNode::asText).toList())
        : Optional.empty();
  }

  /** A string that reads back as this text, and has nothing that a terminal would act on. */
  public static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    for (int at = 0; at < text.length(); at++) {
      char c = text.charAt(at);
      if (Character.isISOControl(c)) {
        quoted.append("\\u%04x".formatted((int) c));
      } else {
        quoted.append(c == '"' || c == '\\' ? "\\" : "").append(c);
      }
    }
    return quoted.append('"').toString();
  }
}
