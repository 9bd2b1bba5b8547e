package dev.once.agent.call.settings;

import com.fasterxml.jackson.databind.JsonNode;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import dev.once.core.text.Toml;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The content of one TOML file.
 *
 * @param values raw text by key; an array is joined with commas
 * @param error why the file could not be read, if so
 */
record SettingsFile(Map<String, String> values, Optional<String> error) {
  private static final int MAX_SIZE = 1 << 16;

  static SettingsFile read(String path) {
    byte[] content;
    try {
      content = RawFiles.read(path, MAX_SIZE);
    } catch (IOException e) {
      return failed("cannot be read: " + e.getMessage());
    }
    try {
      Map<String, String> values = new LinkedHashMap<>();
      for (Map.Entry<String, JsonNode> field : Toml.parse(content).properties()) {
        values.put(field.getKey(), RawText.fromUnicode(Toml.text(field.getValue())));
      }
      return new SettingsFile(values, Optional.empty());
    } catch (IOException e) {
      return failed(String.valueOf(e.getMessage()));
    }
  }

  private static SettingsFile failed(String error) {
    return new SettingsFile(Map.of(), Optional.of(error));
  }
}
