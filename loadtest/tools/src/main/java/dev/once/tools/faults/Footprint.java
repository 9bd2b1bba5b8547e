package dev.once.tools.faults;

import dev.once.core.text.ByteSize;
import dev.once.tools.process.Commands;
import dev.once.tools.process.ServerProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * What an idle server or agent holds. The store's own files are not counted, since compaction
 * decides those.
 */
record Footprint(
    long heapBytes, long bufferBytes, long pooledBytes, long threads, long descriptors) {
  /** Caches and Java's own tables fill a little further. */
  private static final long HEAP_SLACK = 4 << 20;

  /** Each event loop keeps some at hand. The pools stay at their peak, and are only reported. */
  private static final long BUFFER_SLACK = 8 << 20;

  /** Java starts and ends compiler threads as it sees fit. */
  private static final int THREAD_SLACK = 3;

  /** A probe's or a node's connection may be open at that moment. */
  private static final int DESCRIPTOR_SLACK = 3;

  static Footprint of(ServerProcess server) throws IOException {
    server.collectGarbage();
    return of(
        server.pid(),
        (long) server.metric("once_heap_bytes"),
        (long) server.metric("once_buffer_used_bytes"),
        (long) server.metric("once_buffer_bytes"));
  }

  /** An agent has no metrics, so Java is asked, which does not tell of its buffers. */
  static Footprint ofAgent(long pid) throws IOException {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    // It collects the garbage first, and ends with the total.
    String classes =
        Commands.output(new ProcessBuilder(jcmd, Long.toString(pid), "GC.class_histogram")).strip();
    return of(pid, Long.parseLong(classes.substring(classes.lastIndexOf(' ') + 1)), 0, 0);
  }

  private static Footprint of(long pid, long heap, long buffers, long pooled) throws IOException {
    Path process = Path.of("/proc/" + pid);
    try (Stream<Path> threads = Files.list(process.resolve("task"));
        Stream<Path> descriptors = Files.list(process.resolve("fd"))) {
      return new Footprint(
          heap,
          buffers,
          pooled,
          threads.count(),
          descriptors.filter(Footprint::isOutsideTheStore).count());
    }
  }

  private static boolean isOutsideTheStore(Path descriptor) {
    try {
      return !Files.readSymbolicLink(descriptor).toString().contains("/db/");
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }

  boolean isBackTo(Footprint before) {
    return heapBytes <= before.heapBytes + HEAP_SLACK
        && bufferBytes <= before.bufferBytes + BUFFER_SLACK
        && threads <= before.threads + THREAD_SLACK
        && descriptors <= before.descriptors + DESCRIPTOR_SLACK;
  }

  @Override
  public String toString() {
    String buffers =
        ", buffers %s in pools of %s"
            .formatted(ByteSize.format(bufferBytes), ByteSize.format(pooledBytes));
    return "heap %s%s, %d threads, %d descriptors"
        .formatted(
            ByteSize.format(heapBytes), pooledBytes == 0 ? "" : buffers, threads, descriptors);
  }
}
