package dev.once.tools.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Times two contenders turn and turn about, so that a noisy machine treats them alike. */
final class Comparison {
  /** One timed run, in milliseconds. */
  interface Contender {
    double run() throws IOException, InterruptedException;
  }

  private final List<Double> ours = new ArrayList<>();
  private final List<Double> theirs = new ArrayList<>();

  Comparison(List<Double> once, List<Double> peer) {
    ours.addAll(once);
    theirs.addAll(peer);
  }

  Comparison(int rounds, Contender once, Contender peer) throws IOException, InterruptedException {
    for (int round = 0; round < rounds; round++) {
      if (round % 2 == 0) {
        theirs.add(peer.run());
        ours.add(once.run());
      } else {
        ours.add(once.run());
        theirs.add(peer.run());
      }
    }
  }

  String describe(String peer) {
    return String.format(
        Locale.ROOT,
        "once %s, %s %s: %.2f times as fast (%d rounds)",
        summary(ours),
        peer,
        summary(theirs),
        speedUp(),
        ours.size());
  }

  double speedUp() {
    return quantile(theirs, 0.5) / quantile(ours, 0.5);
  }

  /** The median, and the range of the middle half. */
  private static String summary(List<Double> times) {
    return String.format(
        Locale.ROOT,
        "%.1f ms (%.1f to %.1f)",
        quantile(times, 0.5),
        quantile(times, 0.25),
        quantile(times, 0.75));
  }

  static double quantile(List<Double> values, double share) {
    List<Double> sorted = values.stream().sorted().toList();
    double position = share * (sorted.size() - 1);
    double below = sorted.get((int) Math.floor(position));
    return below
        + (sorted.get((int) Math.ceil(position)) - below) * (position - Math.floor(position));
  }
}
