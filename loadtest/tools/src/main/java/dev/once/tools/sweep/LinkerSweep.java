package dev.once.tools.sweep;

import dev.once.tools.compare.Cache;
import dev.once.tools.compare.Compiler;
import dev.once.tools.compare.Counts;
import dev.once.tools.compare.Subject;
import dev.once.tools.sweep.LinkExamination.Findings;
import dev.once.tools.sweep.LinkerListing.Listed;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Predicate;

/**
 * Links a probe through one compiler, with each option that the linkers list.
 *
 * @param sample how many of each linker's options to take
 */
record LinkerSweep(
    Subject subject, Compiler compiler, Predicate<String> only, int sample, PrintWriter out) {
  /** One linker's part. The jobs share it. */
  private record Part(
      String linker, int listed, int taken, Queue<Listed> left, Findings findings) {}

  /** Returns whether there was no difference, and a hit with each linker that had a chance. */
  boolean run(List<String> linkers) throws IOException {
    List<Part> parts = new ArrayList<>();
    try (Cache cache = new Cache(subject.once())) {
      for (String linker : linkers) {
        List<Listed> listed = new ArrayList<>(LinkerListing.options(cache, compiler, linker));
        Collections.shuffle(listed, new Random(subject.seed()));
        List<Listed> taken =
            listed.stream().filter(option -> only.test(option.name())).limit(sample).toList();
        if (!taken.isEmpty()) {
          parts.add(
              new Part(
                  linker,
                  listed.size(),
                  taken.size(),
                  new ConcurrentLinkedQueue<>(taken),
                  new Findings()));
        }
      }
    }
    if (parts.isEmpty()) {
      out.printf("%s: no linker lists such an option%n", compiler.name());
      return true;
    }
    Counts counts = subject.inEachJob(() -> work(parts)).stream().reduce(Counts.NONE, Counts::plus);
    boolean sound = true;
    for (Part part : parts) {
      sound &= report(part);
    }
    out.printf(
        "%s: %d link hits, %d link misses%n",
        compiler.name(), counts.linkHits(), counts.linkMisses());
    return sound;
  }

  private Counts work(List<Part> parts) throws IOException {
    try (Cache cache = new Cache(subject.once());
        LinkProbe probe = new LinkProbe(cache, compiler)) {
      for (Part part : parts) {
        LinkScreening screening = new LinkScreening(probe, part.linker);
        LinkExamination examination = new LinkExamination(probe, part.findings);
        // An option that is left out of the key then hits on this result.
        probe.linkTwice(true, List.of("-fuse-ld=" + part.linker));
        if (!probe.hasHit(Scene.FIRST)) {
          throw new IOException("Once does not cache the probe's link: " + cache.lastLogLine());
        }
        for (Listed option; (option = part.left.poll()) != null; ) {
          List<LinkScreening.Accepted> accepted = screening.screen(option);
          if (accepted.isEmpty()) {
            part.findings.rejected.incrementAndGet();
          }
          for (LinkScreening.Accepted one : accepted) {
            examination.examine(one);
          }
          probe.uproot();
        }
      }
      return cache.counts();
    }
  }

  private boolean report(Part part) {
    Findings found = part.findings;
    String name = compiler.name() + " with " + part.linker;
    out.printf(
        "%s: %d options listed, %d taken, %d rejected by the linker; of the rest, with their values,"
            + " %d cached (%d hit in another checkout, %d edits to inputs), %d not cached,"
            + " %d not comparable, %d differences%n",
        name,
        part.listed,
        part.taken,
        found.rejected.get(),
        found.cached.get(),
        found.shared.get(),
        found.edits.get(),
        found.uncached.size(),
        found.incomparable.size(),
        found.differences.size());
    found.uncached.stream().sorted().forEach(one -> out.printf("  not cached: %s%n", one));
    found.incomparable.stream().sorted().forEach(one -> out.printf("  not comparable: %s%n", one));
    found.differences.stream().sorted().forEach(one -> out.printf("  %s%n", one));
    boolean vacuous = found.rejected.get() < part.taken && found.shared.get() == 0;
    if (vacuous) {
      out.printf("%s: vacuous, with no hit in another checkout%n", name);
    }
    return !vacuous && found.differences.isEmpty();
  }
}
