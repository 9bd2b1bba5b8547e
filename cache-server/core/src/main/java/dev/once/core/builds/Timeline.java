package dev.once.core.builds;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** A build in the Trace Event format, which Perfetto opens: a process for each machine. */
public final class Timeline {
  private static final long MICROS = 1000;

  private Timeline() {}

  /** A row of calls that do not overlap. */
  private record Lane(int number, long freeAt) {}

  public static Map<String, Object> of(BuildReport report) {
    List<Map<String, Object>> events = new ArrayList<>();
    Map<String, List<BuildReport.Unit>> byMachine =
        report.units().stream()
            .sorted(Comparator.comparingLong(BuildReport.Unit::startMillis))
            .collect(
                Collectors.groupingBy(
                    BuildReport.Unit::machine, TreeMap::new, Collectors.toList()));
    int process = 0;
    // Perfetto takes a thread's id to be the same thread in every process.
    int lanes = byMachine.size();
    for (Map.Entry<String, List<BuildReport.Unit>> machine : byMachine.entrySet()) {
      events.add(name("process_name", ++process, process, machine.getKey()));
      PriorityQueue<Lane> rows = new PriorityQueue<>(Comparator.comparingLong(Lane::freeAt));
      for (BuildReport.Unit unit : machine.getValue()) {
        long start = unit.startMillis() - report.about().totals().startMillis();
        int lane;
        if (!rows.isEmpty() && rows.element().freeAt <= start) {
          lane = rows.remove().number;
        } else {
          lane = ++lanes;
          events.add(name("thread_name", process, lane, "calls " + (rows.size() + 1)));
        }
        rows.add(new Lane(lane, start + unit.millis()));
        events.add(
            Map.of(
                "ph",
                "X",
                "name",
                unit.source()
                    + (unit.missed() ? "" : " (" + unit.outcome().replace('_', ' ') + ")"),
                "cat",
                unit.outcome(),
                "pid",
                process,
                "tid",
                lane,
                "ts",
                start * MICROS,
                "dur",
                unit.millis() * MICROS,
                "args",
                Map.of(
                    "outcome",
                    unit.outcome(),
                    "cause",
                    unit.cause(),
                    "cpu_millis",
                    unit.cpuMillis(),
                    "saved_millis",
                    unit.savedMillis())));
      }
    }
    return Map.of("traceEvents", events);
  }

  private static Map<String, Object> name(String kind, int process, int thread, String name) {
    return Map.of(
        "ph", "M", "name", kind, "pid", process, "tid", thread, "args", Map.of("name", name));
  }
}
