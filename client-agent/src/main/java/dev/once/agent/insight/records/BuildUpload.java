package dev.once.agent.insight.records;

import dev.once.agent.cache.remote.Reports;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.pages.Tally;
import dev.once.core.store.Host;
import dev.once.core.store.Key;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Sha256;
import dev.once.core.store.StoreException;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.ThreadLocalRandom;

/** This agent's share of one build, on its way to the server's dashboard. */
final class BuildUpload {
  private static final int MAX_WAITING = (int) Math.min(100_000, Host.HEAP >> 15);
  private static final int PART_SIZE = 512 << 10;
  private static final int CAUSES = 5;

  private final Tally tally = new Tally();
  private final BuildSummary identity;
  private final Key route;
  private final Deque<CompileRecord> waiting = new ArrayDeque<>();
  private volatile Reports server;

  /** Apart from this object's lock, so that adding a record never waits for the server. */
  private final Object sending = new Object();

  private int parts;
  private boolean refused;

  BuildUpload(CompileRecord first, Reports server) {
    this.server = server;
    identity =
        BuildSummary.newBuilder()
            .setBuild(first.getBuild())
            .setLabel(first.getBuildLabel())
            .setMachine(machine())
            .setHidesValues(true)
            .setShare(ThreadLocalRandom.current().nextLong())
            .setStartMillis(first.getStartMillis())
            .build();
    route = Key.of(Sha256.of(identity.toByteArray()));
  }

  /** Java's own way would ask the DNS. */
  private static String machine() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException e) {
      return "unknown";
    }
  }

  synchronized void add(CompileRecord record, Reports latest) {
    server = latest;
    CompileRecord shared = SharedRecords.of(record);
    tally.add(shared);
    if (!refused && waiting.size() < MAX_WAITING) {
      waiting.add(shared);
    }
  }

  private synchronized boolean isWaiting() {
    return !waiting.isEmpty();
  }

  void send() {
    synchronized (sending) {
      try {
        while (isWaiting()) {
          BuildPart part = nextPart();
          server.putBuild(route, summary(), part);
          noteSent(part);
        }
      } catch (IOException e) {
        noteFailure(e);
      }
    }
  }

  private synchronized BuildPart nextPart() {
    BuildPart.Builder part = BuildPart.newBuilder();
    int size = 0;
    for (Iterator<CompileRecord> next = waiting.iterator(); next.hasNext() && size < PART_SIZE; ) {
      CompileRecord record = next.next();
      size += record.getSerializedSize();
      part.addRecords(record);
    }
    return part.build();
  }

  private synchronized BuildSummary summary() {
    BuildSummary.Builder summary = tally.summary(CAUSES).mergeFrom(identity).setParts(parts + 1);
    while (summary.getCostsCount() > 0
        && summary.build().getSerializedSize() > RocksStore.MAX_LISTED_SIZE) {
      summary.removeCosts(summary.getCostsCount() - 1);
    }
    return summary.build();
  }

  private synchronized void noteSent(BuildPart part) {
    parts++;
    part.getRecordsList().forEach(sent -> waiting.remove());
  }

  private synchronized void noteFailure(IOException failure) {
    refused = StoreException.isFinal(failure);
    if (refused) {
      waiting.clear();
    }
  }
}
