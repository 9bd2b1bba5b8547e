package dev.once.tools.compare;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.tools.process.Scratch;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** An empty cache with default settings, its agent, and the environment that leads to them. */
public final class Cache implements AutoCloseable {
  static final String PATH = Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin");

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int LOG_TAIL = 2048;
  private static final int TIMEOUT_SECONDS = 120;

  /** Each char of the output stands for one byte. */
  public record Exit(int status, String out, String err) {}

  public final String once;

  private final Scratch home = new Scratch();
  private long lastStart;

  public Cache(Path once) throws IOException {
    this.once = once.toAbsolutePath().toString();
  }

  /** A command that hangs is killed, and so has a status of its own. */
  public Exit run(Call call) throws IOException {
    Path out = home.path.resolve("stdout");
    Path err = home.path.resolve("stderr");
    ProcessBuilder builder =
        new ProcessBuilder(call.command())
            .directory(call.directory().toFile())
            .redirectInput(new File("/dev/null"))
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    fill(builder.environment(), call);
    lastStart = System.currentTimeMillis();
    Process process = builder.start();
    try {
      if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
      }
      return new Exit(process.waitFor(), take(out), take(err));
    } catch (InterruptedException e) {
      process.destroyForcibly();
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while running " + call.command());
    }
  }

  /** Some file systems write a file through to the disk if it is truncated and used again. */
  private static String take(Path file) throws IOException {
    String text = Files.readString(file, ISO_8859_1);
    Files.delete(file);
    return text;
  }

  private void fill(Map<String, String> environment, Call call) {
    environment.clear();
    environment.put("PATH", PATH);
    environment.put("PWD", call.directory().toString());
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("HOME", home.path.toString());
    environment.put("XDG_CONFIG_DIRS", home.path.toString());
    environment.put("ONCE_DIR", home.path.resolve("cache").toString());
    // These units are too small and too few for a PCH to pay.
    environment.put("ONCE_AUTO_PCH_EAGER", "1");
    environment.put("ONCE_IDLE_TIMEOUT", "15m");
    for (String variable : call.variables()) {
      int equals = variable.indexOf('=');
      environment.put(variable.substring(0, equals), variable.substring(equals + 1));
    }
  }

  /** Runs one of Once's own commands, which must succeed. */
  public String command(List<String> words) throws IOException {
    Exit exit = run(new Call(home.path, List.of(), words).behind(List.of(once)));
    if (exit.status() != 0) {
      throw new IOException("once " + String.join(" ", words) + " failed: " + exit.err());
    }
    return exit.out();
  }

  /** Of the call that has just run. An earlier record of the same source is no answer. */
  public Explanation explain(Path directory, String source) throws IOException {
    long start = lastStart;
    Exit exit = run(new Call(directory, List.of(), List.of(once, "explain", "--json", source)));
    if (exit.status() != 0) {
      return Explanation.NONE;
    }
    JsonNode record = JSON.readTree(exit.out());
    return record.required("start_millis").asLong() < start
        ? Explanation.NONE
        : Explanation.of(record);
  }

  /** The log names the cause of each bypass. */
  public String lastLogLine() throws IOException {
    Path log = home.path.resolve("cache/once.log");
    if (!Files.exists(log)) {
      return "";
    }
    try (RandomAccessFile file = new RandomAccessFile(log.toFile(), "r")) {
      byte[] tail = new byte[(int) Math.min(file.length(), LOG_TAIL)];
      file.seek(file.length() - tail.length);
      file.readFully(tail);
      return new String(tail, ISO_8859_1).lines().reduce("", (earlier, later) -> later);
    }
  }

  public Counts counts() throws IOException {
    return Counts.of(JSON.readTree(command(List.of("stats", "--json"))));
  }

  @Override
  public void close() throws IOException {
    try (home) {
      command(List.of("agent", "stop"));
    }
  }
}
