package dev.once.tools.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.once.tools.process.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The ccache on PATH, with the workspace's directory, and nginx as its server. */
final class Ccache implements Tool.Sharing {
  static final String NAME = "ccache";

  private final Workspace work;
  private @Nullable Nginx nginx;
  private @Nullable Path log;

  Ccache(Workspace work) {
    this.work = work;
  }

  /** The log costs a call a fraction of a millisecond, so it is kept only where that is little. */
  void keepLog(boolean keep) {
    log = keep ? work.directory.resolve("ccache.log") : null;
  }

  /** Those since the counts were last zeroed. */
  List<CcacheLog.Call> calls(Path tree) throws IOException {
    return log == null
        ? List.of()
        : CcacheLog.parse(new String(Files.readAllBytes(log), UTF_8), tree.toRealPath());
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
    if (log != null) {
      return Map.of("CCACHE_LOGFILE", log.toString());
    }
    return nginx == null ? Map.of() : storingAt(nginx.port);
  }

  @Override
  public void zeroCounts() throws IOException {
    work.succeed(Map.of(), List.of(NAME, "--zero-stats"));
    if (log != null) {
      Files.writeString(log, "");
    }
  }

  @Override
  public Outcomes counts() throws IOException {
    Map<String, Long> all = work.ccacheCounts();
    Map<String, Long> details = new HashMap<>(all);
    details
        .keySet()
        .retainAll(List.of("direct_cache_hit", CcacheLog.PREPROCESSED_HIT, "remote_storage_hit"));
    return new Outcomes(
        all.getOrDefault("direct_cache_hit", 0L) + all.getOrDefault(CcacheLog.PREPROCESSED_HIT, 0L),
        all.getOrDefault(CcacheLog.MISS, 0L),
        details);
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
