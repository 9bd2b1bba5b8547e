package dev.once.endtoend.harness;

import dev.once.core.client.Credentials;
import dev.once.core.client.Endpoint;
import dev.once.core.wire.Tls;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.regex.Pattern;

/** A real {@code once server} on free loopback ports, in a machine's home. */
public final class Server extends ServerProcess {
  public Server(Machine machine, String options) throws IOException {
    this(machine, "exec", options);
  }

  /** The prefix is shell text that ends by running the command after it. */
  public Server(Machine machine, String prefix, String options) throws IOException {
    super(
        machine.builder(
            machine.home,
            "export JAVA_TOOL_OPTIONS='"
                + Objects.requireNonNullElse(System.getenv("JAVA_TOOL_OPTIONS"), FIND_LEAKS)
                + "'; "
                + prefix
                + " once server --http 127.0.0.1:0 "
                + (options.contains("--dir") ? "" : "--dir server ")
                + (options.contains("--listen") ? "" : "--listen 127.0.0.1:0 ")
                + options),
        machine.home.resolve("server.log"));
  }

  /** A client with no breaker in the way. */
  public Endpoint connect(String token) {
    return new Endpoint(
        grpc, new Credentials(token, "", Tls.NONE), Duration.ofMinutes(1), () -> {});
  }

  /** By agents: results and side records, whether ahead or for a compile. */
  public double entriesRead() throws IOException {
    Pattern found =
        Pattern.compile(
            "once_requests_total\\{front=\"once(?:_ahead)?\",outcome=\"(?:hit|side_record)\"} (.*)");
    return found
        .matcher(metrics())
        .results()
        .mapToDouble(line -> Double.parseDouble(line.group(1)))
        .sum();
  }

  @Override
  public void close() {
    stop();
  }
}
