package dev.once.agent.insight.records;

import dev.once.agent.cache.remote.Reports;
import dev.once.core.builds.Tally;
import dev.once.core.disclosure.SharedRecords;
import dev.once.core.store.Host;
import dev.once.core.store.Key;
import dev.once.core.store.RocksStore;
import dev.once.core.store.Sha256;
import dev.once.core.store.StoreException;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.CompileRecord;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.ThreadLocalRandom;

/** This agent's share of one build, on its way to the server's dashboard. */
final class BuildUpload {
  private static final int MAX_WAITING = (int) Math.min(100_000, Host.HEAP >> 15);
  private static final int PART_SIZE = 512 << 10;
  private static final int MAX_CAUSES = 100;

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
            .setMachine(first.getProvenance().getMachine())
            .setHidesValues(true)
            .setShare(ThreadLocalRandom.current().nextLong())
            .setStartMillis(first.getStartMillis())
            .build();
    route = Key.of(Sha256.of(identity.toByteArray()));
  }

  synchronized void add(CompileRecord record, Reports latest) {
    server = latest;
    tally.add(SharedRecords.withNames(record));
    if (!refused && waiting.size() < MAX_WAITING) {
      waiting.add(SharedRecords.of(record));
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

  /** With as many causes as fit. */
  private synchronized BuildSummary summary() {
    for (int causes = MAX_CAUSES; ; causes = causes * 3 / 4) {
      BuildSummary summary = tally.summary(causes).mergeFrom(identity).setParts(parts + 1).build();
      if (causes == 0 || summary.getSerializedSize() <= RocksStore.MAX_LISTED_SIZE) {
        return summary;
      }
    }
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
