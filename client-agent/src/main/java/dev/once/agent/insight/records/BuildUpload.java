package dev.once.agent.insight.records;

import dev.once.agent.cache.remote.Reports;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.pages.Tally;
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
  private static final int MAX_WAITING = 100_000;
  private static final int PART_SIZE = 512 << 10;
  private static final int CAUSES = 5;

  private final Tally tally = new Tally();
  private final BuildSummary identity;
  private final Key route;
  private final Deque<CompileRecord> waiting = new ArrayDeque<>();
  private final Reports server;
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

  void add(CompileRecord record) {
    CompileRecord shared = SharedRecords.of(record);
    tally.add(shared);
    if (!refused && waiting.size() < MAX_WAITING) {
      waiting.add(shared);
    }
  }

  boolean isWaiting() {
    return !waiting.isEmpty();
  }

  void send() {
    try {
      while (isWaiting()) {
        sendPart();
      }
    } catch (IOException e) {
      refused = StoreException.isFinal(e);
      if (refused) {
        waiting.clear();
      }
    }
  }

  private void sendPart() throws IOException {
    BuildPart.Builder part = BuildPart.newBuilder();
    int size = 0;
    for (Iterator<CompileRecord> next = waiting.iterator(); next.hasNext() && size < PART_SIZE; ) {
      CompileRecord record = next.next();
      size += record.getSerializedSize();
      part.addRecords(record);
    }
    BuildSummary.Builder summary = tally.summary(CAUSES).mergeFrom(identity).setParts(parts + 1);
    while (summary.getCostsCount() > 0
        && summary.build().getSerializedSize() > RocksStore.MAX_LISTED_SIZE) {
      summary.removeCosts(summary.getCostsCount() - 1);
    }
    server.putBuild(route, summary.build(), part.build());
    parts++;
    part.getRecordsList().forEach(sent -> waiting.remove());
  }
}
