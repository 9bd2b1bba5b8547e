package dev.once.tools.fleet;

import dev.once.tools.fleet.Verdict.Grade;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Judges an explanation by the jobs that ran before it, whether they hit or missed.
 *
 * <p>The step before a job is the last build of its project and configuration, in its commit's own
 * history, that its token lets it know of. A merge has one for each parent. A job in a directory
 * that was used before also has the last such build there, and one that returns to earlier options
 * has the last build with those, since the same configuration is to be compared first.
 */
final class Oracle {
  private final List<Job> done = new ArrayList<>();

  void add(Job job) {
    done.add(job);
  }

  Verdict judge(Job job, String unit, Claims claims) {
    List<Job> known =
        done.stream().filter(old -> old.project().equals(job.project()) && job.sees(old)).toList();
    List<Job> alike = known.stream().filter(old -> isSameConfiguration(old, job)).toList();
    List<Job> steps = stepsBefore(job, alike);
    List<List<Difference>> changes = differences(steps, job, unit);
    List<List<Difference>> others = differences(alike.isEmpty() ? known : alike, job, unit);
    List<Difference> change = changes.isEmpty() ? List.of() : changes.get(0);
    if (claims.isEmpty()) {
      return new Verdict(Grade.UNKNOWN, change, steps);
    }
    for (List<Difference> each : changes) {
      if (claims.areAmong(each)) {
        boolean enough = others.stream().anyMatch(other -> accountsFor(claims, other));
        Grade less = claims.possible().isEmpty() ? Grade.TRUE : Grade.UNKNOWN;
        return new Verdict(enough && claims.possible().isEmpty() ? Grade.NAMED : less, each, steps);
      }
    }
    boolean holds =
        others.stream()
            .filter(other -> claims.areAmong(other) && isNearest(other, others))
            // A configuration's first compile would have missed whatever its files were.
            .anyMatch(other -> !alike.isEmpty() || namesConfiguration(claims, other));
    return new Verdict(holds ? Grade.TRUE : Grade.FALSE, change, steps);
  }

  /** One configuration may come to have the options that another once had. */
  private static boolean isSameConfiguration(Job old, Job job) {
    return old.index() == job.index() || old.configuration().equals(job.configuration());
  }

  private static List<Job> stepsBefore(Job job, List<Job> alike) {
    List<Job> line =
        alike.stream()
            .filter(old -> old.index() == job.index() && job.commit().descendsFrom(old.commit()))
            .toList();
    List<Job> here = line.stream().filter(old -> old.directory().equals(job.directory())).toList();
    List<Job> same =
        line.stream().filter(old -> old.configuration().equals(job.configuration())).toList();
    return Stream.of(line, here, same).flatMap(Oracle::last).distinct().toList();
  }

  private static Stream<Job> last(List<Job> jobs) {
    return jobs.stream().filter(job -> jobs.stream().noneMatch(other -> follows(other, job)));
  }

  private static boolean follows(Job later, Job earlier) {
    return later.commit().id() == earlier.commit().id()
        ? later.number() > earlier.number()
        : later.commit().descendsFrom(earlier.commit());
  }

  private static List<List<Difference>> differences(List<Job> olds, Job job, String unit) {
    return olds.stream().map(old -> Difference.between(old, job, unit)).toList();
  }

  private static boolean accountsFor(Claims claims, List<Difference> differences) {
    return !differences.isEmpty() && differences.stream().allMatch(claims::name);
  }

  /** If another compile differs in only some of these, the rest did not cause the miss. */
  private static boolean isNearest(List<Difference> differences, List<List<Difference>> all) {
    return all.stream()
        .noneMatch(other -> other.size() < differences.size() && differences.containsAll(other));
  }

  private static boolean namesConfiguration(Claims claims, List<Difference> differences) {
    return !claims.possible().isEmpty()
        || differences.stream().anyMatch(d -> d.kind().isOfConfiguration() && claims.name(d));
  }
}
