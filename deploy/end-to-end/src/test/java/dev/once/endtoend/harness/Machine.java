package dev.once.endtoend.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Suppliers;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A scratch directory with a cache and settings of its own, in which the distribution is run. */
public final class Machine implements AutoCloseable, AfterAllCallback {
  public static final Path DISTRIBUTION = Path.of("target/once").toAbsolutePath();
  public static final String ONCE = DISTRIBUTION.resolve("bin/once").toString();

  /** Directories that come before the system's on PATH, each with its colon. */
  public static final String OTHER_TOOLS = System.getProperty("toolchains.path", "");

  /** What a shell command did. Each char of its output stands for one byte. */
  public record Ran(int status, String out, String err) {}

  public final Path home;
  public final Map<String, String> environment = new HashMap<>();

  /** All machines keep here what compilers have answered, so that each is asked once. */
  private static final Supplier<Path> TOOLCHAINS = Suppliers.memoize(Machine::createShelf);

  private static final Supplier<Machine> SHARED =
      Suppliers.memoize(
          () -> {
            Machine machine = new Machine();
            Runtime.getRuntime().addShutdownHook(new Thread(machine::close));
            return machine;
          });

  /** One for all the tests that leave its settings alone, which saves each of them an agent. */
  public static Machine shared() {
    return SHARED.get();
  }

  private static Path createShelf() {
    try {
      return Files.createTempDirectory(Path.of("target"), "toolchains").toAbsolutePath();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Machine() {
    try {
      home = Files.createTempDirectory("once-test").toRealPath();
      Files.createSymbolicLink(
          Files.createDirectory(home.resolve("cache")).resolve("toolchains-1"), TOOLCHAINS.get());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    environment.put("PATH", DISTRIBUTION.resolve("bin") + ":" + OTHER_TOOLS + "/usr/bin:/bin");
    environment.put(
        "JAVA_HOME", System.getProperty("toolchains.java", System.getProperty("java.home")));
    environment.put("HOME", home.toString());
    environment.put("XDG_CONFIG_DIRS", home.resolve("etc").toString());
    environment.put("ONCE_DIR", home.resolve("cache").toString());
    environment.put("ONCE_IDLE_TIMEOUT", "2m");
    // A loaded machine must not pass for a silent server.
    environment.put("ONCE_REMOTE_TIMEOUT", "1m");
    environment.put("LC_ALL", "C");
  }

  public ProcessBuilder builder(Path directory, String script) {
    ProcessBuilder builder = new ProcessBuilder("bash", "-c", script).directory(directory.toFile());
    builder.environment().clear();
    builder.environment().putAll(environment);
    return builder.redirectInput(new File("/dev/null"));
  }

  public Process start(String script) {
    try {
      return builder(home, script).start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Ran run(String script) {
    return run(home, script);
  }

  /** Like a build tool, it waits for the output pipes to close as well as for the exit. */
  public Ran run(Path directory, String script) {
    try {
      Process process = builder(directory, script).start();
      CompletableFuture<String> out = drain(process.getInputStream());
      CompletableFuture<String> err = drain(process.getErrorStream());
      if (!process.waitFor(10, TimeUnit.MINUTES)) {
        process.destroyForcibly();
        throw new AssertionError("still running: " + script);
      }
      return new Ran(
          process.exitValue(), out.get(1, TimeUnit.MINUTES), err.get(1, TimeUnit.MINUTES));
    } catch (IOException | InterruptedException | ExecutionException | TimeoutException e) {
      throw new AssertionError(script, e);
    }
  }

  private static CompletableFuture<String> drain(InputStream stream) {
    return CompletableFuture.supplyAsync(
        () -> {
          try (stream) {
            return new String(stream.readAllBytes(), ISO_8859_1);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        task -> new Thread(task).start());
  }

  public String succeed(String script) {
    return succeed(home, script);
  }

  public String succeed(Path directory, String script) {
    Ran ran = run(directory, "set -e; " + script);
    assertThat(ran.status()).as("%s%n%s%s", script, ran.out(), ran.err()).isZero();
    return ran.out();
  }

  public void write(String name, String content) {
    write(home.resolve(name), content);
  }

  public static void write(Path file, String content) {
    try {
      Files.createDirectories(file.getParent());
      Files.writeString(file, content, ISO_8859_1);
      if (content.startsWith("#!")) {
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwxr-xr-x"));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public JsonNode stats() {
    try {
      return new ObjectMapper().readTree(succeed("once stats --json"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public long count(String name) {
    return stats().required(name).asLong();
  }

  public String log() {
    return run("cat \"$ONCE_DIR/once.log\"").out();
  }

  public long agentPid() {
    Matcher pid = Pattern.compile("pid (\\d+)").matcher(succeed("once agent status"));
    assertThat(pid.find()).isTrue();
    return Long.parseLong(pid.group(1));
  }

  /** Waits for a shell condition to come true. */
  public void await(String condition) {
    succeed(
        "for i in $(seq 1200); do if " + condition + "; then exit 0; fi; sleep 0.05; done; exit 1");
  }

  @Override
  public void close() {
    // Where no agent has run, asking would start a Java for nothing.
    boolean untouched =
        Files.isDirectory(home.resolve("cache"))
            && !Files.exists(home.resolve("cache/lock"))
            && home.resolve("cache").toString().equals(environment.get("ONCE_DIR"));
    run((untouched ? "" : "once agent stop; ") + "chmod -R u+w \"$HOME\"; rm -rf \"$HOME\"");
  }

  @Override
  public void afterAll(ExtensionContext context) {
    close();
  }
}
