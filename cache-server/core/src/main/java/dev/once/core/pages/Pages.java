package dev.once.core.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import dev.once.core.store.Sha256;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.Map;

/**
 * Makes pages that need nothing else. What users wrote is only ever in the page's JSON, from which
 * the script makes text nodes; the policy lets nothing else run or load.
 */
public final class Pages {
  public static final ObjectMapper JSON =
      new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

  private static final String STYLE = resource("page.css");
  private static final String SCRIPT =
      resource("parts.js") + resource("build.js") + resource("overview.js") + resource("start.js");

  private Pages() {}

  /** The kind is "build" or "overview". */
  public static byte[] render(String kind, Object data, boolean served) throws IOException {
    String json =
        JSON.writeValueAsString(Map.of("kind", kind, "served", served, "data", data))
            .replace("<", "\\u003c");
    return resource("page.html")
        .formatted(hash(STYLE), hash(SCRIPT), STYLE, json, SCRIPT)
        .getBytes(UTF_8);
  }

  private static String hash(String text) {
    return "'sha256-" + Base64.getEncoder().encodeToString(Sha256.of(text.getBytes(UTF_8))) + "'";
  }

  private static String resource(String name) {
    try (InputStream in = requireNonNull(Pages.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
