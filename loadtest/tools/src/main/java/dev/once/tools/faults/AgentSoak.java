package dev.once.tools.faults;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.util.concurrent.Uninterruptibles;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.once.core.wire.Secrets;
import dev.once.tools.process.Commands;
import dev.once.tools.process.Scratch;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/**
 * One agent serves jobs that each have a new token and checkout, through each kind of remote in
 * turn. A third of them share a cache directory. The others have a new one, and half of those
 * delete it.
 */
public final class AgentSoak {
  private static final int WARM_UP_JOBS = 48;

  /** By then the agent has closed the directories that are out of use. */
  private static final Duration QUIET = Duration.ofSeconds(80);

  private static final String JOB =
      """
      set -e
      mkdir -p "$XDG_CONFIG_HOME/once" "job$JOB"; echo "dir = '$CACHE'" > "$XDG_CONFIG_HOME/once/config.toml"
      cd "job$JOB"
      echo '#define SAME 1' > same.h; printf '#include "same.h"\\nint same = SAME;\\n' > same.c
      echo "#define OWN $JOB" > own.h; printf '#include "own.h"\\nint own = OWN;\\n' > own.c
      "$ONCE" run -- sh -c '"$ONCE" gcc -c same.c && "$ONCE" gcc -c own.c'
      "$ONCE" stats --json --zero
      cd ..; rm -rf "job$JOB" "$XDG_CONFIG_HOME" $DELETED
      """;

  private final String once;
  private final Path home;
  private final List<String> remotes;
  private final String bucket;
  private int done;

  private AgentSoak(String once, Path home, ServerProcess server, HttpServer bucket) {
    this.once = once;
    this.home = home;
    this.bucket = "http://127.0.0.1:" + bucket.getAddress().getPort();
    remotes =
        List.of(
            server.grpc,
            server.http + "/ccache",
            server.grpc.replace("grpc:", "reapi:"),
            "s3://bucket/once");
  }

  /** Something to do with the agent. */
  private interface Plan {
    String follow(AgentSoak soak) throws IOException;
  }

  /** Throws unless the agent's footprint is afterwards where it was after warming up. */
  public static String run(String once, int jobs) throws IOException {
    return with(once, WARM_UP_JOBS + jobs, soak -> soak.measured(jobs));
  }

  /** Without comparing footprints, which takes minutes. */
  public static String runBriefly(String once, int jobs) throws IOException {
    return with(once, jobs, soak -> soak.serve(jobs));
  }

  private static String with(String once, int jobs, Plan plan) throws IOException {
    HttpServer bucket =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    Map<String, byte[]> objects = new ConcurrentHashMap<>();
    bucket.createContext("/", exchange -> answer(exchange, objects));
    bucket.start();
    try (Scratch scratch = new Scratch()) {
      Path tokens = scratch.path.resolve("tokens");
      Files.write(
          tokens,
          IntStream.range(0, jobs)
              .mapToObj(
                  job ->
                      "[[token]]\nlabel = 'job"
                          + job
                          + "'\nrole = 'write'\nsha256 = '"
                          + Secrets.hash(token(job))
                          + "'")
              .toList());
      try (ServerProcess server =
          ServerProcess.start(
              once, scratch.path.resolve("server"), 0, List.of("--tokens=" + tokens))) {
        AgentSoak soak = new AgentSoak(once, scratch.path, server, bucket);
        try {
          return plan.follow(soak);
        } finally {
          Commands.output(soak.command(once, "agent", "stop"));
        }
      }
    } finally {
      bucket.stop(0);
    }
  }

  /** As much of S3 as an agent needs. It checks no signature. */
  private static void answer(HttpExchange exchange, Map<String, byte[]> objects)
      throws IOException {
    try (exchange) {
      String name = exchange.getRequestURI().getPath();
      if (exchange.getRequestMethod().equals("PUT")) {
        objects.put(name, exchange.getRequestBody().readAllBytes());
        exchange.sendResponseHeaders(200, -1);
        return;
      }
      byte[] body =
          objects.getOrDefault(
              name, "<Error><Code>NoSuchKey</Code></Error>".getBytes(StandardCharsets.UTF_8));
      exchange.sendResponseHeaders(objects.containsKey(name) ? 200 : 404, body.length);
      exchange.getResponseBody().write(body);
    }
  }

  private static String token(int job) {
    return "once_" + Secrets.hash("job " + job);
  }

  private String measured(int jobs) throws IOException {
    serve(WARM_UP_JOBS);
    String status = Commands.output(command(once, "agent", "status"));
    long pid = Long.parseLong(status.replaceFirst("(?s).*?pid (\\d+).*", "$1"));
    Footprint before = settled(pid);
    String served = serve(jobs);
    Footprint busy = Footprint.ofAgent(pid);
    Footprint after = settled(pid);
    String figures =
        "%s; before: %s; at the last: %s; after: %s".formatted(served, before, busy, after);
    Faults.require(after.isBackTo(before), "the agent has grown: " + figures);
    return figures;
  }

  private static Footprint settled(long pid) throws IOException {
    Uninterruptibles.sleepUninterruptibly(QUIET);
    return Footprint.ofAgent(pid);
  }

  private String serve(int jobs) throws IOException {
    for (int last = done + jobs; done < last; done++) {
      // Each series ends in the shared directory, which then stays open with its last sessions.
      int kind = (last - 1 - done) % 3;
      String cache = home.resolve(kind == 0 ? "shared" : "cache" + done).toString();
      ProcessBuilder job = command("bash", "-c", JOB);
      job.environment()
          .putAll(
              Map.of(
                  "JOB", Integer.toString(done),
                  "CACHE", cache,
                  "DELETED", kind == 1 ? cache : "",
                  "XDG_CONFIG_HOME", home.resolve("settings" + done).toString(),
                  "ONCE_REMOTE", remotes.get(done % remotes.size()),
                  "ONCE_TOKEN", token(done),
                  "AWS_SESSION_TOKEN", token(done)));
      String said = Commands.output(job);
      JsonNode counts = new ObjectMapper().readTree(said.substring(said.indexOf('{')));
      // The first to use a remote may have to fill it, unless a shared directory has the result.
      long hits = counts.required("hits").asLong();
      Faults.require(
          (hits == 1 || done < 2 * remotes.size())
              && counts.required("misses").asLong() == 2 - hits
              && counts.required("uploads").asLong() == 2 - hits
              && counts.required("latest_causes").isEmpty(),
          "job " + done + " went wrong: " + said);
    }
    return jobs + " jobs without an error";
  }

  private ProcessBuilder command(String... words) {
    ProcessBuilder command = new ProcessBuilder(words).directory(home.toFile());
    Map<String, String> variables = command.environment();
    variables.keySet().retainAll(Set.of("PATH", "JAVA_HOME"));
    variables.putAll(
        Map.of(
            "ONCE", once,
            "HOME", home.toString(),
            "XDG_CONFIG_DIRS", home.toString(),
            "ONCE_REMOTE_TIMEOUT", "1m",
            "ONCE_S3_ENDPOINT", bucket,
            "AWS_EC2_METADATA_DISABLED", "true",
            "AWS_REGION", "us-east-1",
            "AWS_ACCESS_KEY_ID", "soak",
            "AWS_SECRET_ACCESS_KEY", "no-secret"));
    return command;
  }
}
