package dev.once.loadtest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.once.core.client.Credentials;
import dev.once.core.remote.Address;
import dev.once.core.text.ByteSize;
import dev.once.core.text.Durations;
import dev.once.core.text.Printable;
import dev.once.core.text.SmallFiles;
import dev.once.core.text.TextTable;
import dev.once.core.wire.Tls;
import dev.once.loadtest.Traffic.Outcome;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code once loadtest}. */
@Command(
    name = "loadtest",
    mixinStandardHelpOptions = true,
    sortOptions = false,
    abbreviateSynopsis = true,
    description = {
      "Put a seeded, open-loop load on a server or a cluster, and check every byte that is read. Exit with 1 if a request fails or a byte is wrong.",
      "It uses ONCE_TOKEN, ONCE_NAMESPACE and ONCE_TLS_* from the environment. What it writes can evict real results, and once purge --token takes it away."
    })
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
public final class LoadCommand implements Callable<Integer> {
  private static final int MAX_CLIENTS = 4000;

  /** With too few, requests that stall would hold up the others. */
  private static final int MIN_THREADS = 64;

  @Spec private CommandSpec spec;

  @Option(
      names = "--remote",
      required = true,
      split = ",",
      paramLabel = "URL",
      description = "grpc://HOST:PORT or grpcs://. It is never taken from the settings.")
  private List<String> urls;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      defaultValue = "30s",
      description = "Default: ${DEFAULT-VALUE}.")
  private String duration;

  @Option(
      names = "--warm-up",
      paramLabel = "TIME",
      description =
          "First run the load for this long, and time that apart. A new Java process is slow until it has compiled its code.")
  private Optional<String> warmUp = Optional.empty();

  @Option(
      names = "--rate",
      paramLabel = "N",
      defaultValue = "200",
      description = "Requests a second; 0 for as many as are answered (default: ${DEFAULT-VALUE}).")
  private int rate;

  @Option(
      names = "--clients",
      paramLabel = "N",
      defaultValue = "32",
      description = "Each has its own connections (default: ${DEFAULT-VALUE}).")
  private int clients;

  @Option(
      names = "--reads",
      paramLabel = "PERCENT",
      defaultValue = "90",
      description = "The rest are writes of new entries (default: ${DEFAULT-VALUE}).")
  private int readPercent;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      description = "Of each entry, up to 64M. Unset, sizes vary as objects' do, around 32K.")
  private Optional<String> size = Optional.empty();

  @Option(
      names = "--entries",
      paramLabel = "N",
      defaultValue = "1000",
      description =
          "Written first; reads pick among this many of the latest (default: ${DEFAULT-VALUE}).")
  private int entries;

  @Option(
      names = "--max-written",
      paramLabel = "SIZE",
      defaultValue = "2G",
      description = "End early after writing this much (default: ${DEFAULT-VALUE}).")
  private String maxWritten;

  @Option(
      names = "--seed",
      paramLabel = "N",
      defaultValue = "1",
      description = "Decides keys, contents and the order of requests (default: ${DEFAULT-VALUE}).")
  private long seed;

  @Option(names = "--json", paramLabel = "FILE", description = "Also write the results there.")
  private @Nullable Path json;

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new LoadCommand())
            .setCommandName("once loadtest")
            .setExecutionExceptionHandler(
                (failure, command, parsed) -> {
                  command
                      .getErr()
                      .println("once: " + Printable.of(String.valueOf(failure.getMessage())));
                  return 1;
                })
            .execute(arguments));
  }

  @Override
  public Integer call() throws IOException {
    List<String> servers =
        urls.stream()
            .map(
                url ->
                    Address.parseServer(url, "grpc", "grpcs")
                        .map(Address::toString)
                        .orElseThrow(
                            () -> misuse("--remote must be grpc://HOST:PORT or grpcs://HOST:PORT")))
            .toList();
    Duration length =
        Durations.parse(duration)
            .orElseThrow(() -> misuse("--duration must be " + Durations.ALLOWED));
    Duration untimed =
        warmUp
            .map(
                text ->
                    Durations.parse(text)
                        .orElseThrow(() -> misuse("--warm-up must be " + Durations.ALLOWED)))
            .orElse(Duration.ZERO);
    long budget =
        ByteSize.parseAny(maxWritten)
            .orElseThrow(() -> misuse("--max-written must be a size such as 500M"));
    int bytes =
        size.map(
                text ->
                    ByteSize.parseAny(text)
                        .filter(parsed -> parsed <= 64 << 20)
                        .orElseThrow(() -> misuse("--size must be from 1K to 64M"))
                        .intValue())
            .orElse(Payloads.MIXED);
    if (rate < 0
        || clients < 1
        || clients > MAX_CLIENTS
        || readPercent < 0
        || readPercent > 100
        || entries < 1) {
      throw misuse(
          "--rate is not negative, --clients is from 1 to "
              + MAX_CLIENTS
              + ", --reads from 0 to 100, and --entries at least 1");
    }
    try (Traffic traffic =
        new Traffic(
            servers, credentials(), Duration.ofSeconds(10), clients, new Payloads(seed, bytes))) {
      prepare(traffic, budget);
      long start = System.nanoTime();
      Load load =
          new Load(
              traffic,
              new Load.Shape(
                  rate,
                  rate == 0 ? clients : Math.max(clients, MIN_THREADS),
                  readPercent / 100.0,
                  entries,
                  seed));
      ObjectNode early = new ObjectMapper().createObjectNode();
      try (load) {
        if (!untimed.isZero()) {
          watch(load, traffic, start + untimed.toNanos(), budget);
          describe(load.reads, early.putObject("warm_up_reads"));
          describe(load.writes, early.putObject("warm_up_writes"));
          load.reads.reset();
          load.writes.reset();
          start = System.nanoTime();
        }
        watch(load, traffic, start + length.toNanos(), budget);
      }
      report(results(load, traffic, (System.nanoTime() - start) / 1e9).setAll(early));
      return traffic.errors() + traffic.count(Outcome.WRONG) + traffic.count(Outcome.NOT_WRITTEN)
              == 0
          ? 0
          : 1;
    }
  }

  private CommandLine.ParameterException misuse(String message) {
    return new CommandLine.ParameterException(spec.commandLine(), message);
  }

  private static Credentials credentials() {
    Function<String, Optional<String>> variable =
        name ->
            Optional.ofNullable(System.getenv("ONCE_" + name))
                .map(String::strip)
                .filter(value -> !value.isEmpty());
    Tls tls =
        new Tls(
            variable.apply("TLS_CERT").map(Path::of),
            variable.apply("TLS_KEY").map(Path::of),
            variable.apply("TLS_CA").map(Path::of));
    return new Credentials(
        variable.apply("TOKEN").orElse(""), variable.apply("NAMESPACE").orElse(""), tls);
  }

  /** Every client writes and reads, so that all are connected before anything is timed. */
  private void prepare(Traffic traffic, long budget) throws IOException {
    progress("writing the first " + Math.max(entries, clients) + " entries");
    for (int number = 0;
        number < Math.max(entries, clients) && traffic.bytesWritten() < budget;
        number++) {
      if (traffic.write(number) != Outcome.WRITTEN) {
        throw new IOException(traffic.lastError());
      }
      if (traffic.read(number, number) != Outcome.HIT) {
        throw new IOException(
            "an entry that was just written is not served. " + traffic.lastError());
      }
    }
  }

  private void watch(Load load, Traffic traffic, long end, long budget) {
    long shown = System.nanoTime();
    while (System.nanoTime() < end && traffic.bytesWritten() < budget) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
      if (System.nanoTime() - shown > TimeUnit.SECONDS.toNanos(2)) {
        shown = System.nanoTime();
        progress(
            "%d s left: %d requests, %d misses, %d errors; the slowest lately took %d ms"
                .formatted(
                    TimeUnit.NANOSECONDS.toSeconds(end - shown),
                    load.requests(),
                    traffic.count(Outcome.MISS),
                    traffic.errors(),
                    load.slowestLately() / 1000));
      }
    }
  }

  private void progress(String text) {
    spec.commandLine().getErr().println(text);
  }

  private static ObjectNode results(Load load, Traffic traffic, double seconds) {
    ObjectNode results =
        new ObjectMapper()
            .createObjectNode()
            .put("seconds", seconds)
            .put("requests", load.requests())
            .put("requests_per_second", load.requests() / seconds)
            .put("hits", traffic.count(Outcome.HIT))
            .put("misses", traffic.count(Outcome.MISS))
            .put("wrong", traffic.count(Outcome.WRONG))
            .put("failed_writes", traffic.count(Outcome.NOT_WRITTEN))
            .put("errors", traffic.errors())
            .put("last_error", traffic.lastError())
            .put("bytes_written", traffic.bytesWritten());
    describe(load.reads, results.putObject("reads"));
    describe(load.writes, results.putObject("writes"));
    return results;
  }

  private static void describe(Histogram micros, ObjectNode into) {
    into.put("count", micros.getTotalCount())
        .put("p50_millis", micros.getValueAtPercentile(50) / 1e3)
        .put("p99_millis", micros.getValueAtPercentile(99) / 1e3)
        .put("p999_millis", micros.getValueAtPercentile(99.9) / 1e3)
        .put("max_millis", micros.getMaxValue() / 1e3);
  }

  private void report(ObjectNode results) throws IOException {
    TextTable table = new TextTable("KIND", "COUNT", "P50 MS", "P99 MS", "P99.9 MS", "MAX MS");
    for (String kind :
        Stream.of("warm_up_reads", "warm_up_writes", "reads", "writes")
            .filter(results::has)
            .toList()) {
      JsonNode row = results.path(kind);
      table.add(
          kind.replace("warm_up_", "warm-up "),
          row.path("count"),
          row.path("p50_millis"),
          row.path("p99_millis"),
          row.path("p999_millis"),
          row.path("max_millis"));
    }
    PrintWriter out = spec.commandLine().getOut();
    out.print(table);
    out.println(
        "%d requests a second; %s misses, %s wrong, %s errors. %s"
            .formatted(
                results.path("requests_per_second").asLong(),
                results.path("misses"),
                results.path("wrong"),
                results.path("errors"),
                Printable.of(results.path("last_error").asText()))
            .strip());
    out.flush();
    if (json != null) {
      SmallFiles.replace(json, (results.toPrettyString() + "\n").getBytes(UTF_8));
    }
  }
}
