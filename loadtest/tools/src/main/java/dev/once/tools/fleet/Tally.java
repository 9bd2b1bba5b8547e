package dev.once.tools.fleet;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.Multiset;
import dev.once.tools.fleet.Difference.Kind;
import dev.once.tools.fleet.Verdict.Grade;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/** The counts of a run, over all its fleets. */
final class Tally {
  private static final int PERCENT_REQUIRED = 99;

  private final Multiset<Grade> changed = EnumMultiset.create(Grade.class);
  private final Multiset<Grade> others = EnumMultiset.create(Grade.class);
  private final Multiset<Kind> kinds = EnumMultiset.create(Kind.class);
  private final Map<String, Multiset<Grade>> groups = new TreeMap<>();
  private int hits;
  private long hitsFromHints;
  private int fleets;

  synchronized void addMiss(Job job, Verdict verdict) {
    if (!verdict.change().isEmpty()) {
      boolean unseen =
          job.role() != Job.Role.TRUSTED
              && verdict.change().stream().anyMatch(each -> each.kind() == Kind.MACRO);
      boolean named = job.project().naming() == Project.Naming.JOB_EACH;
      groups
          .computeIfAbsent(
              unseen
                  ? "a value changed, under a token of another scope"
                  : job.role() == Job.Role.LAPTOP
                      ? "others on the laptop"
                      : named ? "others in jobs with a name each" : "others in jobs without one",
              unused -> EnumMultiset.create(Grade.class))
          .add(verdict.grade());
    }
    (verdict.change().isEmpty() ? others : changed).add(verdict.grade());
    verdict.change().stream().map(Difference::kind).distinct().forEach(kinds::add);
  }

  synchronized void addHit() {
    hits++;
  }

  synchronized void addHitsFromHints(long count) {
    hitsFromHints += count;
  }

  synchronized void addFleet() {
    fleets++;
  }

  synchronized int missesWithChange() {
    return changed.size();
  }

  synchronized boolean passes() {
    return !changed.isEmpty()
        && hitsFromHints > 0
        && 100L * changed.count(Grade.NAMED) >= (long) PERCENT_REQUIRED * changed.size()
        && !changed.contains(Grade.FALSE)
        && !others.contains(Grade.FALSE);
  }

  synchronized void print(PrintWriter out) {
    out.printf("%d fleets, %d hits, %d scans spared by hints%n", fleets, hits, hitsFromHints);
    out.printf(
        Locale.ROOT,
        "%d misses with a known change: %d name it (%.2f%%), %d are true but name less or another,"
            + " %d do not know, %d are false%n",
        changed.size(),
        changed.count(Grade.NAMED),
        100.0 * changed.count(Grade.NAMED) / Math.max(1, changed.size()),
        changed.count(Grade.TRUE),
        changed.count(Grade.UNKNOWN),
        changed.count(Grade.FALSE));
    groups.forEach(
        (name, grades) ->
            out.printf("  %s: %d of %d name it%n", name, grades.count(Grade.NAMED), grades.size()));
    out.println("  their changes: " + kinds.toString().toLowerCase(Locale.ROOT));
    out.printf(
        "%d misses with no change to name: %d are true, %d do not know, %d are false%n",
        others.size(),
        others.count(Grade.TRUE) + others.count(Grade.NAMED),
        others.count(Grade.UNKNOWN),
        others.count(Grade.FALSE));
    if (hitsFromHints == 0) {
      out.println("vacuous, with no hit from a hint");
    }
  }
}
