package dev.once.tools.sweep;

import dev.once.tools.compare.Result;
import dev.once.tools.compare.Tree;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Holds Once against the bare linker under one option that the linker takes. */
record LinkExamination(LinkProbe probe, Findings findings) {
  private static final int MAX_INPUTS_CHANGED = 3;
  private static final Tree.Verdict SAME = new Tree.Verdict(true, Optional.empty());

  /** For one linker. Rejections count options, and the rest count spellings. */
  static final class Findings {
    final AtomicInteger rejected = new AtomicInteger();
    final AtomicInteger cached = new AtomicInteger();
    final AtomicInteger shared = new AtomicInteger();
    final AtomicInteger edits = new AtomicInteger();
    final Queue<String> uncached = new ConcurrentLinkedQueue<>();
    final Queue<String> incomparable = new ConcurrentLinkedQueue<>();
    final Queue<String> differences = new ConcurrentLinkedQueue<>();
  }

  void examine(LinkScreening.Accepted accepted) throws IOException {
    List<String> options = accepted.options();
    String name = String.join(" ", options.subList(1, options.size()));
    List<Result> bare = probe.linkTwice(false, options);
    List<Result> cached = probe.linkTwice(true, options);
    boolean hit = probe.hasHit(Scene.FIRST);
    Tree.Verdict verdict = SAME;
    for (int i = 0; i < bare.size() && verdict.equals(SAME); i++) {
      int turn = i;
      verdict =
          during(
              turn == 0 ? Scene.FIRST.description : "when repeated",
              Tree.judge(
                  bare.get(turn),
                  cached.get(turn),
                  () -> probe.linkTwice(false, options).get(turn)));
    }
    if (verdict.equals(SAME) && hit) {
      verdict = followUp(accepted);
    }
    if (!verdict.comparable()) {
      findings.incomparable.add(name);
    } else if (verdict.difference().isPresent()) {
      findings.differences.add(name + ": " + verdict.difference().get());
    } else if (hit) {
      findings.cached.incrementAndGet();
    } else {
      findings.uncached.add(name);
    }
  }

  private Tree.Verdict followUp(LinkScreening.Accepted accepted) throws IOException {
    Scene other = Scene.OTHER_CHECKOUT;
    Tree.Verdict verdict = compare(accepted.options(), other, other.description);
    if (verdict.equals(SAME) && probe.hasHit(other)) {
      findings.shared.incrementAndGet();
    }
    List<String> likeliest =
        accepted.inputs().stream()
            .sorted(
                Comparator.comparing((String name) -> !LinkProbe.FILES.contains(name))
                    .thenComparing(name -> !name.matches(".*lib(first|shared)\\.\\w+")))
            .limit(MAX_INPUTS_CHANGED)
            .toList();
    for (int i = 0; i < likeliest.size() && verdict.equals(SAME); i++) {
      try {
        probe.plant(likeliest.get(i));
        findings.edits.incrementAndGet();
        verdict =
            compare(accepted.options(), Scene.FIRST, "after " + likeliest.get(i) + " was written");
      } finally {
        probe.uproot();
      }
    }
    return verdict;
  }

  private Tree.Verdict compare(List<String> options, Scene scene, String when) throws IOException {
    Tree.Attempt bare = () -> probe.link(false, options, scene);
    return during(when, Tree.judge(bare.run(), probe.link(true, options, scene), bare));
  }

  private static Tree.Verdict during(String when, Tree.Verdict verdict) {
    return new Tree.Verdict(
        verdict.comparable(), verdict.difference().map(what -> what + " " + when));
  }
}
