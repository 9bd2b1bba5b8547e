package dev.once.tools.bench;

import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What ccache's log tells of each call. Concurrent calls mingle their lines. */
final class CcacheLog {
  static final String MISS = "cache_miss";
  static final String PREPROCESSED_HIT = "preprocessed_cache_hit";

  private static final Pattern LINE = Pattern.compile("\\[(\\S+) +(\\d+) *] (.*)");
  private static final Pattern FIELD = Pattern.compile("(Working directory|Object file): (.*)");

  /** The object's name is relative to the checkout, and the time lasts until the result. */
  record Call(String object, String result, double millis) {}

  private static final class Running {
    final LocalDateTime start;
    @Nullable Path object;

    Running(LocalDateTime start) {
      this.start = start;
    }
  }

  private CcacheLog() {}

  /** Only the misses, and the hits by preprocessed text. */
  static List<Call> parse(String log, Path tree) {
    List<Call> calls = new ArrayList<>();
    Map<String, Running> running = new HashMap<>();
    for (Matcher line : log.lines().map(LINE::matcher).filter(Matcher::matches).toList()) {
      String text = line.group(3);
      if (text.startsWith("=== CCACHE") && text.contains("STARTED")) {
        running.put(line.group(2), new Running(LocalDateTime.parse(line.group(1))));
      }
      Running call = running.get(line.group(2));
      if (call == null) {
        continue;
      }
      Matcher field = FIELD.matcher(text);
      if (field.matches()) {
        call.object = (call.object == null ? tree : call.object).resolve(field.group(2));
      }
      for (String result : List.of(MISS, PREPROCESSED_HIT)) {
        if (call.object != null && text.equals("Result: " + result)) {
          Duration taken = Duration.between(call.start, LocalDateTime.parse(line.group(1)));
          calls.add(
              new Call(
                  tree.relativize(call.object.normalize()).toString(),
                  result,
                  taken.toNanos() / 1e6));
        }
      }
    }
    return calls;
  }
}
