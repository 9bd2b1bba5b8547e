package dev.once.core.s3;

import dev.once.core.store.StoreException;
import dev.once.core.text.SmallFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads one of AWS's files by the rules of Python's {@code configparser}, as the CLI does. The
 * SDK's parser refuses many such files. Two things pass that the CLI cannot use and the SDKs can: a
 * section or property that is given twice, and a comment after a value.
 */
final class IniFile {
  private static final int MAX_SIZE = 4 << 20;
  private static final Pattern COMMENT = Pattern.compile("\\s[#;].*");

  /** Commands and paths, in which a space may well come before "#" or ";". */
  private static final Pattern VERBATIM = Pattern.compile("credential_process|ca_bundle|.*_file");

  private final Path file;
  private final Map<String, Map<String, String>> sections = new LinkedHashMap<>();
  private @Nullable Map<String, String> section;

  /** The last one. Lines that are indented further than it belong to it. */
  private String property = "";

  private int indent;

  private IniFile(Path file) {
    this.file = file;
  }

  /**
   * The properties of each section. A nested one is named like {@code s3.addressing_style}. A file
   * that this user may not read is as good as none.
   */
  static Map<String, Map<String, String>> read(Path file) throws StoreException {
    if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
      return Map.of();
    }
    List<String> lines;
    try {
      lines = SmallFiles.readText(file, MAX_SIZE).lines().toList();
    } catch (IOException e) {
      throw new StoreException(StoreException.Kind.NO_CREDENTIALS, String.valueOf(e.getMessage()));
    }
    IniFile parser = new IniFile(file);
    for (int i = 0; i < lines.size(); i++) {
      // Python strips a no-break space too.
      parser.take(lines.get(i).replace('\u00a0', ' '), i + 1);
    }
    Map<String, String> inherited = parser.sections.getOrDefault("DEFAULT", Map.of());
    parser.sections.remove("DEFAULT");
    parser.sections.values().forEach(properties -> inherited.forEach(properties::putIfAbsent));
    return parser.sections;
  }

  private void take(String line, int number) throws StoreException {
    String text = line.strip();
    if (text.isEmpty() || text.startsWith("#") || text.startsWith(";")) {
      return;
    }
    int depth = line.length() - line.stripLeading().length();
    if (section != null && !property.isEmpty() && depth > indent) {
      String value = section.getOrDefault(property, "");
      if (value.isEmpty()) {
        put(section, property + ".", text.split("=", 2), number);
      } else {
        section.put(property, value + " " + text);
      }
    } else if (text.startsWith("[") && text.indexOf(']') > 1) {
      String name = text.substring(1, text.indexOf(']')).strip();
      section = sections.computeIfAbsent(name, unused -> new HashMap<>());
      property = "";
    } else if (section == null) {
      throw malformed(number, "comes before any [section]");
    } else {
      property = put(section, "", text.split("[=:]", 2), number);
      indent = depth;
    }
  }

  /** Returns the name. */
  private String put(Map<String, String> properties, String prefix, String[] parts, int number)
      throws StoreException {
    if (parts.length < 2 || parts[0].isBlank()) {
      throw malformed(number, "is not NAME = VALUE");
    }
    String name = prefix + parts[0].strip().toLowerCase(Locale.ROOT);
    String value =
        VERBATIM.matcher(name).matches() ? parts[1] : COMMENT.matcher(parts[1]).replaceFirst("");
    properties.put(name, value.strip());
    return name;
  }

  /** The line is not quoted, since it may be a secret. */
  private StoreException malformed(int number, String fault) {
    return new StoreException(
        StoreException.Kind.NO_CREDENTIALS, file + ": line " + number + " " + fault);
  }
}
