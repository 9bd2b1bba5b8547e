package dev.once.agent.call.launcher;

import java.io.IOException;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Tells whether the thread that serves a compile is getting anywhere. */
public final class Progress {
  /** So long may a thread wait without waking, as for another call's questions to the compiler. */
  static final Duration MAX_WAIT = Duration.ofSeconds(20);

  /** So long may it work between two exchanges with its launcher. */
  static final Duration MAX_STEP = Duration.ofMinutes(2);

  private volatile @Nullable Thread thread;
  private volatile LongSupplier processorTime = () -> 0;
  private volatile Duration maxWait = MAX_WAIT;
  private volatile Consumer<String> listener = where -> {};
  private volatile long lastStep;
  private volatile boolean compiling;
  private long lastWoken;
  private long used;

  Progress(long now) {
    lastStep = now;
    lastWoken = now;
  }

  void follow(Thread thread, LongSupplier processorTime) {
    this.thread = thread;
    this.processorTime = processorTime;
  }

  /** The thread may also wait so long for a remote. The listener hears where it has stalled. */
  public void expect(Duration remoteTimeout, Consumer<String> listener) {
    maxWait = MAX_WAIT.plus(remoteTimeout);
    this.listener = listener;
  }

  /** For a compiler that the agent runs itself, which may take any time. */
  public <T> T whileCompiling(IOSupplier<T> compile) throws IOException {
    compiling = true;
    try {
      return compile.get();
    } finally {
      noteStep(System.nanoTime());
      compiling = false;
    }
  }

  void noteStep(long now) {
    lastStep = now;
  }

  /** One thread asks, about once a second. */
  boolean hasStalled(long now) {
    if (compiling) {
      return false;
    }
    long time = processorTime.getAsLong();
    // A negative time is unknown.
    if (time != used || time < 0) {
      used = time;
      lastWoken = now;
    }
    boolean stalled =
        now - lastStep > MAX_STEP.toNanos()
            || Math.min(now - lastStep, now - lastWoken) > maxWait.toNanos();
    if (stalled) {
      listener.accept(where());
    }
    return stalled;
  }

  /** The innermost of Once's own methods that the thread is in. */
  public String where() {
    return Stream.ofNullable(thread)
        .flatMap(one -> Stream.of(one.getStackTrace()))
        .filter(frame -> frame.getClassName().startsWith("dev.once."))
        .map(String::valueOf)
        .findFirst()
        .orElse("its start");
  }
}
