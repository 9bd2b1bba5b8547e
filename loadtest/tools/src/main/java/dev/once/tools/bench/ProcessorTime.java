package dev.once.tools.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** In user and kernel mode together. Children count once they have been waited for. */
record ProcessorTime(long ownMillis, long childrenMillis) {
  static final ProcessorTime NONE = new ProcessorTime(0, 0);

  /** Linux shows every program a hundred ticks a second. */
  private static final int TICK_MILLIS = 10;

  static ProcessorTime of(ProcessHandle process) throws IOException {
    String status = Files.readString(Path.of("/proc/" + process.pid() + "/stat"));
    String[] fields = status.substring(status.lastIndexOf(')') + 2).split(" ", -1);
    return new ProcessorTime(millis(fields[11], fields[12]), millis(fields[13], fields[14]));
  }

  private static long millis(String user, String kernel) {
    return TICK_MILLIS * (Long.parseLong(user) + Long.parseLong(kernel));
  }

  long millis() {
    return ownMillis + childrenMillis;
  }

  ProcessorTime plus(ProcessorTime other) {
    return new ProcessorTime(ownMillis + other.ownMillis, childrenMillis + other.childrenMillis);
  }

  ProcessorTime minus(ProcessorTime other) {
    return new ProcessorTime(ownMillis - other.ownMillis, childrenMillis - other.childrenMillis);
  }
}
