package dev.once.endtoend.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Suppliers;
import dev.once.core.store.Threads;
import dev.once.server.auth.TokenCommand;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import picocli.CommandLine;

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

  private final boolean keepsAgent;

  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Executor READERS = Executors.newCachedThreadPool(Threads.named("output"));

  /** Where there is no agent to ask, it fails at once and starts no Java. */
  private static final String ASK_AGENT = "JAVA_HOME= PATH=/nonexistent '" + ONCE + "' ";

  /** Those of closed warm machines. The path of its cache is what leads a call to an agent. */
  private static final Deque<Path> IDLE_HOMES = new ConcurrentLinkedDeque<>();

  static {
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(() -> IDLE_HOMES.forEach(home -> new Machine(home, false).close())));
  }

  /** All machines keep here what compilers have answered, so that each is asked once. */
  private static final Supplier<Path> TOOLCHAINS = Suppliers.memoize(Machine::createToolchains);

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

  /**
   * Has an empty home and cache, but an agent that an earlier test may have started. That saves a
   * second of processor time. It is not for tests of what a new agent does or knows.
   */
  public static Machine warm() {
    Path idle = IDLE_HOMES.poll();
    return new Machine(idle == null ? createHome() : idle, true);
  }

  private static Path createToolchains() {
    try {
      return Files.createTempDirectory(Path.of("target"), "toolchains").toAbsolutePath();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Path createHome() {
    try {
      return furnish(Files.createTempDirectory("once-test").toRealPath());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Path furnish(Path home) {
    try {
      Files.createSymbolicLink(
          Files.createDirectory(home.resolve("cache")).resolve("toolchains-1"), TOOLCHAINS.get());
      return home;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Machine() {
    this(createHome(), false);
  }

  private Machine(Path home, boolean keepsAgent) {
    this.home = home;
    this.keepsAgent = keepsAgent;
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
    return builder(directory, List.of("bash", "-c", script));
  }

  private ProcessBuilder builder(Path directory, List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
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
    return run(builder(directory, script), script);
  }

  private static Ran run(ProcessBuilder builder, String script) {
    try {
      Process process = builder.start();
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
        READERS);
  }

  public String succeed(String script) {
    return succeed(home, script);
  }

  public String succeed(Path directory, String script) {
    return outputOf(run(directory, "set -e; " + script), script);
  }

  /** Without a shell, since every compile of a project needs two of these. */
  private String askForStats(String option) {
    String command = "once stats " + option;
    return outputOf(run(builder(home, List.of(ONCE, "stats", option)), command), command);
  }

  private static String outputOf(Ran ran, String script) {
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
      return JSON.readTree(askForStats("--json"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void zeroStats() {
    askForStats("--zero");
  }

  /**
   * Adds one to the file "tokens", and returns its secret. It is the command's own code, without a
   * Java of its own to start. The options are separated by blanks.
   */
  public String addToken(String options) {
    List<String> words = new ArrayList<>(List.of("add", "--tokens=" + home.resolve("tokens")));
    words.addAll(List.of(options.split(" ")));
    StringWriter printed = new StringWriter();
    PrintWriter writer = new PrintWriter(printed, true);
    int status =
        new CommandLine(new TokenCommand())
            .setOut(writer)
            .setErr(writer)
            .execute(words.toArray(String[]::new));
    assertThat(status).as(printed::toString).isZero();
    return printed.toString().strip();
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
    if (!keepsAgent) {
      run(ASK_AGENT + "agent stop; chmod -R u+w \"$HOME\"; rm -rf \"$HOME\"");
      return;
    }
    // So that nothing is being written while it is deleted.
    run(ASK_AGENT + "flush");
    succeed("chmod -R u+w .; find . -mindepth 1 -delete");
    furnish(home);
    // The agent lets go of a deleted cache, and of its uploads, when it opens the next.
    run(ASK_AGENT + "stats");
    IDLE_HOMES.push(home);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    close();
  }
}
