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
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Makes pages that need nothing else. What users wrote is only ever in the page's JSON, from which
 * the script makes text nodes; the policy lets nothing else run or load.
 */
public final class Pages {
  public static final ObjectMapper JSON =
      new ObjectMapper().setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE);

  private static final String STYLE = resource("page.css");
  private static final String SCRIPT =
      Stream.of(
              "parts",
              "address",
              "tables",
              "charts",
              "build",
              "compare",
              "headers",
              "server",
              "overview",
              "start")
          .map(name -> resource(name + ".js"))
          .collect(Collectors.joining());

  private Pages() {}

  /**
   * Makes one of the kinds of page that {@code start.js} lists.
   *
   * @param server what only a dashboard has; empty for a file
   */
  public static byte[] render(String kind, Object data, Map<String, Object> server)
      throws IOException {
    String json =
        JSON.writeValueAsString(Map.of("kind", kind, "server", server, "data", data))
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
