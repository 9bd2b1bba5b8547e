package dev.once.tools.fleet;

import dev.once.tools.fleet.Job.Role;
import dev.once.tools.fleet.Machine.Said;
import dev.once.tools.fleet.Verdict.Grade;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Plays one schedule against one server, and has each miss judged. */
record Fleet(
    long seed,
    Machine runner,
    Machine laptop,
    List<String> remote,
    Map<Role, String> tokens,
    Tally tally,
    Consumer<String> log) {
  void play(List<Job> jobs, boolean verbose) throws IOException {
    Oracle oracle = new Oracle();
    laptop.clear();
    int compiles = 0;
    for (Job job : jobs) {
      compiles += job.project().units().size();
      Machine machine = machineFor(job);
      Checkout.prepare(job);
      List<Said> units =
          machine.build(
              job,
              Stream.concat(remote.stream(), Stream.of("ONCE_TOKEN=" + tokens.get(job.role())))
                  .toList());
      if (verbose) {
        log.accept("seed " + seed + " " + job + "\n  " + units);
      }
      for (Said said : units) {
        judge(oracle, machine, job, said, compiles);
      }
      oracle.add(job);
    }
    tally.addFleet();
  }

  private Machine machineFor(Job job) throws IOException {
    if (job.role() == Role.LAPTOP) {
      return laptop;
    }
    if (job.newAgent()) {
      tally.addHitsFromHints(runner.hitsFromHints());
      runner.replaceAgent();
    } else {
      runner.clear();
    }
    return runner;
  }

  private void judge(Oracle oracle, Machine machine, Job job, Said said, int compiles)
      throws IOException {
    if (said.outcome().contains("hit")) {
      tally.addHit();
      return;
    }
    if (!said.outcome().equals("miss")) {
      throw new IOException("seed " + seed + " " + job + " neither hit nor missed: " + said);
    }
    Claims claims = Claims.parse(said.cause());
    Verdict verdict = oracle.judge(job, said.unit(), claims);
    tally.addMiss(job, verdict);
    if (verdict.grade() == Grade.FALSE
        || (verdict.grade() != Grade.NAMED && !verdict.change().isEmpty())) {
      log.accept(
          describe(job, said, verdict, compiles) + machine.explain(job, said.unit()).indent(4));
    }
  }

  private String describe(Job job, Said said, Verdict verdict, int compiles) {
    StringBuilder text = new StringBuilder();
    text.append(
        "%s for %s; again with --seed %d --compiles %d --misses 1 --verbose\n"
            .formatted(verdict.grade(), said.unit(), seed, compiles));
    text.append("  " + job.project() + "\n  job     " + job + "\n");
    for (Job step : verdict.steps()) {
      text.append("  before  " + step + "\n");
      text.append("  changed " + Difference.between(step, job, said.unit()) + "\n");
    }
    return text.append("  said    " + said.cause() + "\n").toString();
  }
}
