package dev.once.tools.fleet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Call;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A runner or a laptop, which builds jobs and says what Once reports of them. */
final class Machine implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** What a report has for one unit. */
  record Said(String unit, String outcome, String cause) {}

  private final Path once;
  private Cache cache;

  Machine(Path once) throws IOException {
    this.once = once;
    cache = new Cache(once);
  }

  void clear() throws IOException {
    cache.command(List.of("clear"));
  }

  void replaceAgent() throws IOException {
    cache.close();
    cache = new Cache(once);
  }

  /** Returns when the server has all that the job sends, so that the next job can know of it. */
  List<Said> build(Job job, List<String> remote) throws IOException {
    for (String unit : job.project().units()) {
      run(job, remote, job.command(unit));
    }
    run(job, remote, List.of("flush"));
    // Without the remote, since a laptop's records never get there.
    JsonNode units = JSON.readTree(run(job, List.of(), List.of("report", "--json"))).path("units");
    List<Said> said = new ArrayList<>();
    for (String unit : job.project().units()) {
      JsonNode latest = JSON.missingNode();
      for (JsonNode each : units) {
        if (each.path("source").asText().endsWith(unit)
            && each.path("start_millis").asLong() > latest.path("start_millis").asLong()) {
          latest = each;
        }
      }
      said.add(new Said(unit, latest.path("outcome").asText(), latest.path("cause").asText()));
    }
    return said;
  }

  String explain(Job job, String unit) throws IOException {
    return run(job, List.of(), List.of("explain", Job.output(unit)));
  }

  /** Since the agent's cache directory was made. */
  long hitsFromHints() throws IOException {
    return JSON.readTree(cache.command(List.of("stats", "--json"))).path("scans_spared").asLong();
  }

  private String run(Job job, List<String> remote, List<String> words) throws IOException {
    List<String> variables = new ArrayList<>(job.variables());
    variables.addAll(remote);
    variables.add("ONCE_AUTO_PCH_EAGER=0");
    Cache.Exit exit =
        cache.run(new Call(job.directory(), variables, words).behind(List.of(cache.once)));
    if (exit.status() != 0) {
      throw new IOException(job + ": once " + String.join(" ", words) + " failed: " + exit.err());
    }
    return exit.out();
  }

  @Override
  public void close() throws IOException {
    cache.close();
  }
}
