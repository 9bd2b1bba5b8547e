package dev.once.agent.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.toml.TomlMapper;
import dev.once.agent.os.RawFiles;
import dev.once.agent.os.RawText;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * The content of one TOML file.
 *
 * @param values raw text by key; an array is joined with commas
 * @param error why the file could not be read, if so
 */
record SettingsFile(Map<String, String> values, Optional<String> error) {
  private static final int MAX_SIZE = 1 << 16;

  static SettingsFile read(String path) {
    try {
      Map<String, String> values = new LinkedHashMap<>();
      for (Map.Entry<String, JsonNode> field :
          new TomlMapper().readTree(decode(RawFiles.read(path, MAX_SIZE))).properties()) {
        values.put(field.getKey(), RawText.fromUnicode(text(field.getValue())));
      }
      return new SettingsFile(values, Optional.empty());
    } catch (JacksonException e) {
      JsonLocation at = e.getLocation();
      return failed(
          (at == null ? "" : "line " + at.getLineNr() + ": ")
              + "not valid TOML: "
              + e.getOriginalMessage());
    } catch (CharacterCodingException e) {
      return failed("not UTF-8 text; save it as UTF-8");
    } catch (IOException e) {
      return failed("cannot be read: " + e.getMessage());
    }
  }

  private static SettingsFile failed(String error) {
    return new SettingsFile(Map.of(), Optional.of(error));
  }

  /** TOML is UTF-8, but Windows editors add a byte-order mark or save UTF-16. */
  private static String decode(byte[] content) throws CharacterCodingException {
    String start = RawText.of(Arrays.copyOf(content, 2));
    Charset charset =
        start.equals("\377\376") || start.equals("\376\377") ? StandardCharsets.UTF_16 : UTF_8;
    String text = charset.newDecoder().decode(ByteBuffer.wrap(content)).toString();
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  private static String text(JsonNode value) {
    if (!value.isArray()) {
      return value.isValueNode() ? value.asText() : value.toString();
    }
    StringJoiner items = new StringJoiner(",");
    value.forEach(item -> items.add(text(item)));
    return items.toString();
  }
}
