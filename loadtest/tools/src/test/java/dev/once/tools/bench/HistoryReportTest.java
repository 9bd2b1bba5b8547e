package dev.once.tools.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class HistoryReportTest {
  private static Build build(double millis, long hits, long misses) {
    return new Build(
        millis,
        0,
        (long) millis,
        new ProcessorTime(100 * misses, 50 * misses),
        new Outcomes(hits, misses, Map.of()),
        new ObjectFiles(Map.of()));
  }

  @Test
  void setsTheFirstBuildApartAndDividesByThePeers() {
    StringWriter text = new StringWriter();
    new HistoryReport(new PrintWriter(text, true))
        .replay(
            new TreeMap<>(
                Map.of(
                    "bare", List.of(build(4000, 0, 0), build(4000, 0, 0), build(4000, 0, 0)),
                    "ccache", List.of(build(5000, 0, 4), build(2000, 2, 2), build(2000, 2, 2)),
                    "once", List.of(build(6000, 0, 4), build(1000, 3, 1), build(1000, 3, 1)))));
    assertThat(text.toString().replaceAll(" +", " ").lines())
        .containsSubsequence(
            "The first build",
            " once 6.00 s 1.50 of bare 1.20 of ccache 0 hits, 4 misses",
            " once 6.60 s 1.65 of bare 1.18 of ccache agent 0.40 s, its children 0.20 s (100.0 and 50.0 ms for each miss)",
            "The remaining builds",
            " once 2.00 s 0.25 of bare 0.50 of ccache 6 hits, 2 misses",
            "All builds",
            " once 8.00 s 0.67 of bare 0.89 of ccache 6 hits, 6 misses");
  }
}
