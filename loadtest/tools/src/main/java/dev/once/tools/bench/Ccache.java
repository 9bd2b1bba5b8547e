package dev.once.tools.bench;

import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The ccache on PATH, with the workspace's directory, and nginx as its server. */
final class Ccache implements Tool.Sharing {
  static final String NAME = "ccache";

  private final Workspace work;
  private @Nullable Nginx nginx;

  Ccache(Workspace work) {
    this.work = work;
  }

  static Map<String, String> storingAt(int port) {
    return Map.of("CCACHE_REMOTE_STORAGE", "http://127.0.0.1:" + port + "/|connect-timeout=5000");
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public String version() throws IOException {
    return work.version(NAME);
  }

  @Override
  public String launcher() {
    return NAME;
  }

  @Override
  public Map<String, String> variables() {
    return nginx == null ? Map.of() : storingAt(nginx.port);
  }

  @Override
  public void zeroCounts() throws IOException {
    work.succeed(Map.of(), List.of(NAME, "--zero-stats"));
  }

  @Override
  public Outcomes counts() throws IOException {
    long direct = work.ccacheCount("direct_cache_hit");
    long preprocessed = work.ccacheCount("preprocessed_cache_hit");
    return new Outcomes(
        direct + preprocessed,
        work.ccacheCount("cache_miss"),
        Map.of(
            "direct_cache_hit", direct,
            "preprocessed_cache_hit", preprocessed,
            "remote_storage_hit", work.ccacheCount("remote_storage_hit")));
  }

  @Override
  public void connect() throws IOException {
    nginx = Nginx.start(work);
  }

  @Override
  public void forget() throws IOException {
    Scratch.delete(work.directory.resolve("ccache"));
  }

  @Override
  public void close() {
    if (nginx != null) {
      nginx.close();
    }
  }
}
